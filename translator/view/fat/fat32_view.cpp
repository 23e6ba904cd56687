#include "engine/base/text.h"
#include "translator/view/fat/cluster_view.h"
#include "translator/view/fat/fat_names.h"

namespace omfs {
namespace {

constexpr uint64_t kFewestClusters = 65525;
constexpr uint64_t kMostSlots = 65536;
constexpr uint32_t kEndOfChain = 0x0FFFFFFF;
constexpr uint8_t kPartitionType = 0x0C;
constexpr uint64_t kBackupSector = 6;
constexpr size_t kUnitsPerSlot = 13;

constexpr uint8_t kLabelAttribute = 0x08;
constexpr uint8_t kLongNameAttribute = 0x0F;
constexpr uint8_t kFolderAttribute = 0x10;
constexpr uint8_t kFileAttribute = 0x20;

// As Microsoft's formatter chooses.
uint64_t cluster_size_for(uint64_t bytes) {
  if (bytes <= 260 * kMiB) return kSectorSize;
  uint64_t size = 4 * kKiB;
  for (uint64_t most = 8 * kGiB; bytes > most && size < 32 * kKiB; most *= 2) size *= 2;
  return size;
}

// A label is in no stated code page, so only ASCII is safe.
std::string short_label(std::string_view label) {
  std::string letters;
  for (const char16_t unit : to_utf16(fold_case(label))) {
    const bool allowed =
        unit < 0x7F && std::u16string_view(u"+,.;=[]").find(unit) == std::u16string_view::npos;
    letters += allowed ? static_cast<char>(unit) : '_';
  }
  if (letters.empty()) letters = "NO NAME";
  letters.resize(kLabelUnits, ' ');
  return letters;
}

void encode_long_name(std::u16string units, const ShortName& short_name, Bytes slots) {
  constexpr std::array<size_t, kUnitsPerSlot> kUnitOffsets{1,  3,  5,  7,  9,  14, 16,
                                                           18, 20, 22, 24, 28, 30};
  constexpr uint8_t kLastPart = 0x40;
  const size_t count = divide_up(units.size(), kUnitsPerSlot);
  units += u'\0';
  units.resize(count * kUnitsPerSlot, 0xFFFF);
  uint8_t checksum = 0;
  for (const char letter : short_name)
    checksum = static_cast<uint8_t>((checksum << 7 | checksum >> 1) + letter);
  for (size_t part = 0; part < count; ++part) {
    const Bytes slot = slots.subspan((count - 1 - part) * 32, 32);
    store_le<uint8_t>(slot, 0, (part + 1) | (part + 1 == count ? kLastPart : 0));
    slot[11] = kLongNameAttribute;
    slot[13] = checksum;
    for (size_t i = 0; i < kUnitsPerSlot; ++i)
      store_le<uint16_t>(slot, kUnitOffsets[i], units[part * kUnitsPerSlot + i]);
  }
}

class Fat32View : public ClusterView {
 public:
  Fat32View(ListingPtr items, const DiskOptions& options) : ClusterView(std::move(items), options) {
    for (uint32_t item = 0; item < listing().size(); ++item) {
      const uint64_t bytes = listing().node(item).content.size();
      if (bytes > UINT32_MAX)
        throw DoesNotFit("the file '/{}' is {}, and FAT32 stops just under 4 GiB",
                         listing().path(item), format_size(bytes));
    }
    number_slots(kMostSlots, "FAT32");
    measure();
    name_items();
    add_item_chains();
    add_partition_table(kPartitionType, volume_bytes_);
    for (const uint64_t sector : {uint64_t{0}, kBackupSector}) {
      add_zeros_until(volume_start() + sector * kSectorSize);
      add_fixed(boot_sector());
      add_fixed(info_sector());
    }
    for (const uint64_t copy : {0U, 1U}) {
      add_zeros_until(volume_start() + reserved_bytes_ + copy * table_bytes_);
      add_table(kEndOfChain);
    }
    add_zeros_until(volume_start() + reserved_bytes_ + 2 * table_bytes_);
    add_items();
    add_zeros_until(volume_start() + volume_bytes_);
  }

 protected:
  uint32_t lead_slots(uint32_t folder) const final {
    return folder != 0 ? 2 : label().empty() ? 0 : 1;
  }

  uint32_t entry_slots(uint32_t item) const final {
    const std::string& name = listing().node(item).name;
    return 1 + (is_short_name(name)
                    ? 0
                    : static_cast<uint32_t>(divide_up(to_utf16(name).size(), kUnitsPerSlot)));
  }

  void encode_lead(uint32_t folder, Bytes slots) const final {
    if (folder != 0) {
      const uint32_t parent = listing().parent(folder);
      encode_slot(slots.first(kSlot), ".          ", folder, first_cluster(folder));
      encode_slot(slots.last(kSlot), "..         ", folder,
                  parent == 0 ? 0 : first_cluster(parent));
    } else if (!slots.empty()) {
      encode_slot(slots, short_label(label()), 0, 0);
      slots[11] = kLabelAttribute;
    }
  }

  void encode_entry(uint32_t item, Bytes slots) const final {
    const ShortName& short_name = short_names_[item];
    if (slots.size() > kSlot)
      encode_long_name(to_utf16(listing().node(item).name), short_name, slots);
    encode_slot(slots.last(kSlot), {short_name.data(), short_name.size()}, item,
                first_cluster(item));
  }

 private:
  void measure() {
    set_cluster_size(cluster_size_for(clusters_for_items(kSectorSize) * kSectorSize));
    const uint64_t unit = std::max(cluster_size(), kAlignment);
    clusters_ =
        round_up(std::max(clusters_for_items(cluster_size()), kFewestClusters) + kSpareClusters,
                 unit / cluster_size());
    table_bytes_ = round_up((clusters_ + kFirstCluster) * 4, unit);
    reserved_bytes_ = round_up(32 * kSectorSize, unit);
    volume_bytes_ = reserved_bytes_ + 2 * table_bytes_ + clusters_ * cluster_size();
    if (volume_bytes_ / kSectorSize > UINT32_MAX)
      throw DoesNotFit("the whole is {}, and FAT32 stops at 2 TiB", format_size(volume_bytes_));
  }

  void name_items() {
    short_names_.resize(listing().size());
    std::vector<std::string_view> names;
    for (uint32_t folder = 0; folder < listing().size(); ++folder) {
      const std::span<const uint32_t> members = listing().members(folder);
      if (members.empty()) continue;
      names.clear();
      for (const uint32_t member : members) names.emplace_back(listing().node(member).name);
      const std::vector<ShortName> made = make_short_names(names);
      for (size_t i = 0; i < members.size(); ++i) short_names_[members[i]] = made[i];
    }
  }

  void encode_slot(Bytes slot, std::string_view name, uint32_t item, uint32_t cluster) const {
    const Node& node = listing().node(item);
    const FatTime time = fat_time(node.time_ms);
    store_text(slot, 0, name);
    slot[11] = node.is_folder ? kFolderAttribute : kFileAttribute;
    slot[13] = time.hundredths;
    for (const size_t offset : {14U, 22U}) store_le<uint16_t>(slot, offset, time.time);
    for (const size_t offset : {16U, 18U, 24U}) store_le<uint16_t>(slot, offset, time.date);
    store_le<uint16_t>(slot, 20, cluster >> 16);
    store_le<uint16_t>(slot, 26, cluster);
    store_le<uint32_t>(slot, 28, node.content.size());
  }

  Buffer boot_sector() const {
    Buffer sector(kSectorSize);
    store_text(sector, 0, "\xEB\x58\x90MSWIN4.1");
    store_le<uint16_t>(sector, 11, kSectorSize);
    store_le<uint8_t>(sector, 13, cluster_size() / kSectorSize);
    store_le<uint16_t>(sector, 14, reserved_bytes_ / kSectorSize);
    sector[16] = 2;     // tables
    sector[21] = 0xF8;  // a fixed disk
    store_le<uint16_t>(sector, 24, kSectorsPerTrack);
    store_le<uint16_t>(sector, 26, kHeads);
    store_le<uint32_t>(sector, 28, volume_start() / kSectorSize);
    store_le<uint32_t>(sector, 32, volume_bytes_ / kSectorSize);
    store_le<uint32_t>(sector, 36, table_bytes_ / kSectorSize);
    store_le<uint32_t>(sector, 44, first_cluster(0));
    store_le<uint16_t>(sector, 48, 1);  // the info sector
    store_le<uint16_t>(sector, 50, kBackupSector);
    sector[64] = 0x80;  // the first hard disk
    sector[66] = 0x29;  // a serial number, a label and a type follow
    store_le<uint32_t>(sector, 67, serial());
    store_text(sector, 71, short_label(label()));
    store_text(sector, 82, "FAT32   ");
    store_boot_code(sector, 90);
    return sector;
  }

  Buffer info_sector() const {
    Buffer sector(kSectorSize);
    store_text(sector, 0, "RRaA");
    store_text(sector, 484, "rrAa");
    store_le<uint32_t>(sector, 488, clusters_ - clusters_used());
    store_le<uint32_t>(sector, 492, kFirstCluster + clusters_used());
    store_le<uint16_t>(sector, 510, 0xAA55);
    return sector;
  }

  uint64_t clusters_ = 0;
  uint64_t reserved_bytes_ = 0;
  uint64_t table_bytes_ = 0;
  uint64_t volume_bytes_ = 0;
  std::vector<ShortName> short_names_;
};

}  // namespace

ViewPtr plan_fat32(ListingPtr items, const DiskOptions& options) {
  return std::make_shared<Fat32View>(std::move(items), options);
}

}  // namespace omfs
