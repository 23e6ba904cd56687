#include <bit>

#include "engine/base/text.h"
#include "translator/host/upcase.h"
#include "translator/view/fat/cluster_view.h"
#include "translator/view/fat/fat_names.h"

namespace omfs {
namespace {

constexpr uint64_t kExfatMostSlots = 256 * kMiB / 32;
constexpr uint64_t kMostClusters = 0xFF000000;
constexpr uint32_t kExfatEndOfChain = 0xFFFFFFFF;
constexpr uint8_t kExfatPartitionType = 0x07;
constexpr uint64_t kBootSectors = 12;
constexpr size_t kExfatUnitsPerSlot = 15;

enum SlotType : uint8_t {
  bitmap_slot = 0x81,
  upcase_slot = 0x82,
  label_slot = 0x83,
  file_slot = 0x85,
  stream_slot = 0xC0,
  name_slot = 0xC1
};

// Every exFAT checksum rotates right and adds.
template <typename Sum>
Sum add_to_checksum(Sum sum, ConstBytes bytes) {
  for (const uint8_t byte : bytes) sum = static_cast<Sum>(std::rotr(sum, 1) + byte);
  return sum;
}

void store_units(Bytes bytes, size_t offset, std::u16string_view units) {
  for (size_t i = 0; i < units.size(); ++i) store_le<uint16_t>(bytes, offset + 2 * i, units[i]);
}

uint16_t name_hash(std::u16string units) {
  std::transform(units.begin(), units.end(), units.begin(), exfat_upcase);
  Buffer bytes(2 * units.size());
  store_units(bytes, 0, units);
  return add_to_checksum<uint16_t>(0, bytes);
}

void store_place(Bytes slot, uint32_t cluster, uint64_t bytes) {
  store_le<uint32_t>(slot, 20, cluster);
  store_le<uint64_t>(slot, 24, bytes);
}

class ExfatView : public ClusterView {
 public:
  ExfatView(ListingPtr items, const DiskOptions& options)
      : ClusterView(std::move(items), options), upcase_(encode_upcase_table()) {
    number_slots(kExfatMostSlots, "exFAT");
    measure();
    add_chain(bitmap_bytes());
    upcase_cluster_ = add_chain(upcase_.size());
    add_item_chains();
    add_partition_table(kExfatPartitionType, volume_bytes());
    add_fixed(boot_region());
    add_fixed(boot_region());
    add_zeros_until(volume_start() + table_start_);
    add_table(kExfatEndOfChain);
    const uint64_t heap = volume_start() + heap_start();
    add_zeros_until(heap);
    add_ones(clusters_used());
    add_zeros_until(heap + round_up(bitmap_bytes(), cluster_size()));
    add_fixed(upcase_);
    pad_to_cluster(heap);
    add_items();
    add_zeros_until(volume_start() + volume_bytes());
  }

 protected:
  uint32_t lead_slots(uint32_t folder) const final { return folder == 0 ? 3 : 0; }

  uint32_t entry_slots(uint32_t item) const final {
    return 2 + static_cast<uint32_t>(
                   divide_up(to_utf16(listing().node(item).name).size(), kExfatUnitsPerSlot));
  }

  void encode_lead(uint32_t folder, Bytes slots) const final {
    if (folder != 0) return;
    const std::u16string units = to_utf16(label());
    slots[0] = label_slot;
    store_le<uint8_t>(slots, 1, units.size());
    store_units(slots, 2, units);
    const Bytes bitmap = slots.subspan(kSlot, kSlot);
    bitmap[0] = bitmap_slot;
    store_place(bitmap, kFirstCluster, bitmap_bytes());
    const Bytes upcase = slots.last(kSlot);
    upcase[0] = upcase_slot;
    store_le<uint32_t>(upcase, 4, add_to_checksum<uint32_t>(0, upcase_));
    store_place(upcase, upcase_cluster_, upcase_.size());
  }

  void encode_entry(uint32_t item, Bytes slots) const final {
    constexpr uint8_t kUtc = 0x80;
    constexpr uint8_t kMayHaveClusters = 1;
    constexpr uint8_t kContiguous = 2;
    const Node& node = listing().node(item);
    const std::u16string units = to_utf16(node.name);
    const FatTime time = fat_time(node.time_ms);
    slots[0] = file_slot;
    store_le<uint8_t>(slots, 1, slots.size() / kSlot - 1);
    slots[4] = node.is_folder ? 0x10 : 0x20;
    for (const size_t offset : {8U, 12U, 16U})
      store_le<uint32_t>(slots, offset, uint32_t{time.date} << 16 | time.time);
    fill_bytes(slots.subspan(20, 2), time.hundredths);
    fill_bytes(slots.subspan(22, 3), kUtc);

    const Bytes stream = slots.subspan(kSlot, kSlot);
    const uint64_t bytes =
        node.is_folder ? round_up(bytes_of_item(item), cluster_size()) : node.content.size();
    stream[0] = stream_slot;
    stream[1] = bytes == 0 ? kMayHaveClusters : kMayHaveClusters | kContiguous;
    store_le<uint8_t>(stream, 3, units.size());
    store_le<uint16_t>(stream, 4, name_hash(units));
    store_le<uint64_t>(stream, 8, bytes);
    store_place(stream, first_cluster(item), bytes);

    for (size_t part = 0; part * kExfatUnitsPerSlot < units.size(); ++part) {
      const Bytes slot = slots.subspan((2 + part) * kSlot, kSlot);
      slot[0] = name_slot;
      store_units(slot, 2,
                  std::u16string_view(units).substr(part * kExfatUnitsPerSlot, kExfatUnitsPerSlot));
    }
    store_le<uint16_t>(
        slots, 2, add_to_checksum(add_to_checksum<uint16_t>(0, slots.first(2)), slots.subspan(4)));
  }

 private:
  uint64_t bitmap_bytes() const { return divide_up(clusters_, 8); }
  uint64_t table_bytes() const { return round_up((clusters_ + kFirstCluster) * 4, cluster_size()); }
  uint64_t heap_start() const { return table_start_ + table_bytes(); }
  uint64_t volume_bytes() const { return heap_start() + clusters_ * cluster_size(); }

  void measure() {
    const uint64_t bytes = listing().totals().bytes;
    // As Microsoft's formatter chooses, and then larger only to keep the count in range.
    uint64_t size = bytes <= 256 * kMiB ? 4 * kKiB : bytes <= 32 * kGiB ? 32 * kKiB : 128 * kKiB;
    while (size < kMiB && clusters_for_items(size) > kMostClusters) size *= 2;
    set_cluster_size(size);
    const uint64_t content =
        std::max(clusters_for_items(size) + divide_up(upcase_.size(), size), kMiB / size) +
        kSpareClusters;
    if (content > kMostClusters)
      throw DoesNotFit("the whole is {}, more than exFAT holds", format_size(bytes));
    clusters_ = content + divide_up(content, 8 * size - 1);
    table_start_ = round_up(2 * kBootSectors * kSectorSize, size);
  }

  Buffer boot_region() const {
    Buffer region(kBootSectors * kSectorSize);
    store_text(region, 0, "\xEB\x76\x90");
    store_text(region, 3, "EXFAT   ");
    store_le<uint64_t>(region, 64, volume_start() / kSectorSize);
    store_le<uint64_t>(region, 72, volume_bytes() / kSectorSize);
    store_le<uint32_t>(region, 80, table_start_ / kSectorSize);
    store_le<uint32_t>(region, 84, table_bytes() / kSectorSize);
    store_le<uint32_t>(region, 88, heap_start() / kSectorSize);
    store_le<uint32_t>(region, 92, clusters_);
    store_le<uint32_t>(region, 96, first_cluster(0));
    store_le<uint32_t>(region, 100, serial());
    store_le<uint16_t>(region, 104, 0x0100);  // revision 1.0
    region[108] = static_cast<uint8_t>(std::countr_zero(kSectorSize));
    region[109] = static_cast<uint8_t>(std::countr_zero(cluster_size() / kSectorSize));
    region[110] = 1;     // tables
    region[111] = 0x80;  // the first hard disk
    store_le<uint8_t>(region, 112, 100 * uint64_t{clusters_used()} / clusters_);
    store_boot_code(region, 120);
    for (size_t sector = 1; sector <= 8; ++sector)
      store_le<uint16_t>(region, sector * kSectorSize + 510, 0xAA55);
    // The flags and the percentage in use are left out of the sum.
    const ConstBytes summed = ConstBytes(region).first((kBootSectors - 1) * kSectorSize);
    uint32_t sum = 0;
    for (const ConstBytes part : {summed.first(106), summed.subspan(108, 4), summed.subspan(113)})
      sum = add_to_checksum(sum, part);
    for (size_t offset = summed.size(); offset < region.size(); offset += 4)
      store_le<uint32_t>(region, offset, sum);
    return region;
  }

  Buffer upcase_;
  uint32_t upcase_cluster_ = 0;
  uint64_t clusters_ = 0;
  uint64_t table_start_ = 0;
};

}  // namespace

ViewPtr plan_exfat(ListingPtr items, const DiskOptions& options) {
  return std::make_shared<ExfatView>(std::move(items), options);
}

}  // namespace omfs
