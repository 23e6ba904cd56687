#include "translator/view/fat/cluster_view.h"

#include <zlib.h>

#include <array>

namespace omfs {

ClusterView::ClusterView(ListingPtr items, DiskOptions options)
    : View(std::move(items)), options_(std::move(options)), places_(listing().size()) {
  // Different disks get different serial numbers, and the same disk always the same.
  uLong sum = 1;
  for (uint32_t item = 1; item < listing().size(); ++item) {
    const Node& node = listing().node(item);
    std::array<uint8_t, 16> numbers{};
    store_le<uint64_t>(numbers, 0, node.content.size());
    store_le<uint64_t>(numbers, 8, node.time_ms);
    sum = crc32_z(crc32_z(sum, numbers.data(), numbers.size()), bytes_of(node.name).data(),
                  node.name.size());
  }
  serial_ = static_cast<uint32_t>(sum);
}

void ClusterView::number_slots(uint64_t most, std::string_view format) {
  for (uint32_t folder = 0; folder < listing().size(); ++folder) {
    if (!listing().node(folder).is_folder) continue;
    uint64_t used = lead_slots(folder);
    for (const uint32_t member : listing().members(folder)) {
      places_[member].slot = static_cast<uint32_t>(used);
      used += entry_slots(member);
    }
    if (used > most) {
      throw DoesNotFit("the folder '/{}' needs {} slots for its names, and {} allows {}",
                       listing().path(folder), used, format, most);
    }
    places_[folder].slots = static_cast<uint32_t>(used);
  }
}

uint64_t ClusterView::bytes_of_item(uint32_t item) const {
  const Node& node = listing().node(item);
  return node.is_folder ? std::max<uint64_t>(places_[item].slots, 1) * kSlot : node.content.size();
}

uint64_t ClusterView::clusters_for_items(uint64_t cluster_size) const {
  uint64_t clusters = 0;
  for (uint32_t item = 0; item < listing().size(); ++item)
    clusters += divide_up(bytes_of_item(item), cluster_size);
  return clusters;
}

uint32_t ClusterView::add_chain(uint64_t bytes) {
  if (bytes == 0) return 0;
  const uint32_t first = kFirstCluster + clusters_used();
  chain_ends_.push_back(static_cast<uint32_t>(first + divide_up(bytes, cluster_size_) - 1));
  return first;
}

void ClusterView::add_item_chains() {
  for (uint32_t item = 0; item < listing().size(); ++item)
    places_[item].first_cluster = add_chain(bytes_of_item(item));
}

void ClusterView::store_boot_code(Bytes sector, size_t offset) {
  store_text(sector, offset, "\xCD\x18\xEB\xFE");
  store_le<uint16_t>(sector, 510, 0xAA55);
}

void ClusterView::add_partition_table(uint8_t type, uint64_t volume_bytes) {
  if (!options_.mbr) return;
  const uint64_t first = volume_start() / kSectorSize;
  const uint64_t count = volume_bytes / kSectorSize;
  if (first + count > UINT32_MAX)
    throw DoesNotFit("the whole is over the 2 TiB that an MBR can describe");
  Buffer sector(kSectorSize);
  const Bytes entry = Bytes(sector).subspan(446, 16);
  const auto store_chs = [&](size_t offset, uint64_t address) {
    address = std::min<uint64_t>(address, 1024 * uint64_t{kHeads} * kSectorsPerTrack - 1);
    const uint64_t cylinder = address / kSectorsPerTrack / kHeads;
    store_le<uint8_t>(entry, offset, address / kSectorsPerTrack % kHeads);
    store_le<uint8_t>(entry, offset + 1, (address % kSectorsPerTrack + 1) | (cylinder >> 8 << 6));
    store_le<uint8_t>(entry, offset + 2, cylinder);
  };
  store_boot_code(sector, 0);
  store_le<uint32_t>(sector, 440, serial_);
  store_chs(1, first);
  entry[4] = type;
  store_chs(5, first + count - 1);
  store_le<uint32_t>(entry, 8, first);
  store_le<uint32_t>(entry, 12, count);
  add_fixed(std::move(sector));
  add_zeros_until(volume_start());
}

void ClusterView::add_fixed(Buffer bytes) {
  add_generated(fixed_bytes, static_cast<uint32_t>(fixed_.size()), bytes.size());
  fixed_.push_back(std::move(bytes));
}

void ClusterView::add_table(uint32_t end_of_chain) {
  add_generated(table_entries, end_of_chain, (uint64_t{kFirstCluster} + clusters_used()) * 4);
}

void ClusterView::add_ones(uint64_t bits) {
  add_generated(one_bits, 0, bits / 8);
  add_fixed(Buffer(bits % 8 == 0 ? 0 : 1, static_cast<uint8_t>((1U << (bits % 8)) - 1)));
}

void ClusterView::add_items() {
  const uint64_t heap_start = size();
  for (uint32_t item = 0; item < listing().size(); ++item) {
    if (listing().node(item).is_folder) {
      add_generated(folder_slots, item, bytes_of_item(item));
    } else {
      add_file(item);
    }
    pad_to_cluster(heap_start);
  }
}

void ClusterView::generate(const Span& span, Bytes into) const {
  switch (span.generator) {
    case fixed_bytes:
      return place(fixed_[span.item], 0, span, into);
    case table_entries:
      return generate_table(span, into);
    case one_bits:
      return fill_bytes(into, 0xFF);
    default:
      return generate_slots(span, into);
  }
}

void ClusterView::generate_table(const Span& span, Bytes into) const {
  const uint32_t end_of_chain = span.item;
  const uint64_t first = span.skip / 4;
  Buffer entries(round_up(span.skip + span.length, 4) - first * 4);
  auto chain_end = std::lower_bound(chain_ends_.begin(), chain_ends_.end(), first);
  for (uint64_t cluster = first; (cluster - first) * 4 < entries.size(); ++cluster) {
    uint64_t next = cluster + 1;
    if (cluster < kFirstCluster) {
      next =
          cluster == 0 ? end_of_chain - 7 : end_of_chain;  // the first repeats the media byte, F8
    } else if (cluster == *chain_end) {
      next = end_of_chain;
      ++chain_end;
    }
    store_le<uint32_t>(entries, (cluster - first) * 4, next);
  }
  place(entries, first * 4, span, into);
}

void ClusterView::generate_slots(const Span& span, Bytes into) const {
  Buffer bytes(lead_slots(span.item) * kSlot);
  encode_lead(span.item, bytes);
  place(bytes, 0, span, into);
  const std::span<const uint32_t> members = listing().members(span.item);
  auto member = std::partition_point(members.begin(), members.end(), [&](uint32_t item) {
    return places_[item].slot * kSlot <= span.skip;
  });
  if (member != members.begin()) --member;
  for (; member != members.end() && places_[*member].slot * kSlot < span.skip + span.length;
       ++member) {
    bytes.assign(entry_slots(*member) * kSlot, 0);
    encode_entry(*member, bytes);
    place(bytes, places_[*member].slot * kSlot, span, into);
  }
}

}  // namespace omfs
