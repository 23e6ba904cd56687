// What FAT32 and exFAT share: folders of 32-byte slots, and one unbroken chain of clusters each.
#pragma once

#include "engine/base/error.h"
#include "translator/view/view.h"

namespace omfs {

// The tree is more than this format can hold. The message names the entry.
class DoesNotFit : public Error {
 public:
  using Error::Error;
};

struct DiskOptions {
  bool mbr = false;
  std::string label;  // already allowed by FAT
};

class ClusterView : public View {
 protected:
  static constexpr uint64_t kSlot = 32;
  static constexpr uint32_t kFirstCluster = 2;
  static constexpr uint64_t kSpareClusters = 16;
  static constexpr uint16_t kHeads = 255;
  static constexpr uint16_t kSectorsPerTrack = 63;

  ClusterView(ListingPtr items, DiskOptions options);

  // The slots that start a folder, and those of one entry in its folder.
  virtual uint32_t lead_slots(uint32_t folder) const = 0;
  virtual uint32_t entry_slots(uint32_t item) const = 0;
  virtual void encode_lead(uint32_t folder, Bytes slots) const = 0;
  virtual void encode_entry(uint32_t item, Bytes slots) const = 0;

  // Planning, in this order.
  void number_slots(uint64_t most, std::string_view format);
  uint64_t clusters_for_items(uint64_t cluster_size) const;
  void set_cluster_size(uint64_t size) { cluster_size_ = size; }
  uint32_t add_chain(uint64_t bytes);
  void add_item_chains();
  void add_partition_table(uint8_t type, uint64_t volume_bytes);
  void add_fixed(Buffer bytes);
  void add_table(uint32_t end_of_chain);
  void add_ones(uint64_t bits);
  void add_items();
  void pad_to_cluster(uint64_t heap_start) {
    add_zeros_until(heap_start + round_up(size() - heap_start, cluster_size_));
  }

  uint64_t volume_start() const { return options_.mbr ? kMiB : 0; }
  const std::string& label() const { return options_.label; }
  uint32_t serial() const { return serial_; }
  uint64_t cluster_size() const { return cluster_size_; }
  uint32_t clusters_used() const {
    return chain_ends_.empty() ? 0 : chain_ends_.back() + 1 - kFirstCluster;
  }
  uint32_t first_cluster(uint32_t item) const { return places_[item].first_cluster; }  // 0 if empty
  uint64_t bytes_of_item(uint32_t item) const;

  // What a PC does if it is told to start from this disk: it tries the next one.
  static void store_boot_code(Bytes sector, size_t offset);

 private:
  enum Generator : uint8_t { fixed_bytes, table_entries, one_bits, folder_slots };

  struct Place {
    uint32_t first_cluster = 0;
    uint32_t slot = 0;   // in its folder
    uint32_t slots = 0;  // of a folder, in use
  };

  void generate(const Span& span, Bytes into) const final;
  void generate_table(const Span& span, Bytes into) const;
  void generate_slots(const Span& span, Bytes into) const;

  DiskOptions options_;
  uint32_t serial_ = 0;
  uint64_t cluster_size_ = 0;
  std::vector<Place> places_;
  std::vector<uint32_t> chain_ends_;
  std::vector<Buffer> fixed_;
};

// Both throw DoesNotFit. The tree's names must already obey fat_name_rule().
ViewPtr plan_fat32(ListingPtr items, const DiskOptions& options);
ViewPtr plan_exfat(ListingPtr items, const DiskOptions& options);

}  // namespace omfs
