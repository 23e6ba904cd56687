#include <set>

#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/identify.h"
#include "translator/import/archive/udf_listing.h"

namespace omfs {
namespace {

constexpr uint64_t kIsoBlock = 2048;
constexpr uint64_t kFirstDescriptor = 16 * kIsoBlock;
constexpr uint8_t kPrimaryDescriptor = 1;
constexpr uint8_t kJolietDescriptor = 2;
constexpr std::string_view kZisofsMagic = "\x37\xE4\x53\x96\xC9\xDB\xD6\x07";

// Empty if there is none.
ConstBytes descriptor_of(ConstBytes start, uint8_t type) {
  for (size_t at = kFirstDescriptor; at + kIsoBlock <= start.size(); at += kIsoBlock) {
    if (start[at] == type && has_text_at(start, at + 1, "CD001"))
      return start.subspan(at, kIsoBlock);
  }
  return {};
}

uint64_t stated_length(ConstBytes start) {
  const ConstBytes primary = descriptor_of(start, kPrimaryDescriptor);
  return primary.empty() ? 0 : load_le<uint32_t>(primary, 80) * kIsoBlock;
}

// The two sides of a disc spell a name differently, but mostly agree on its first letters.
std::string likeness(std::string_view path) {
  return ascii_lower(path.substr(path.rfind('/') + 1).substr(0, 8));
}

class IsoReader : public ArchiveReader {
 public:
  IsoReader(ArchiveContext& context, const JoinedPtr& disc, ConstBytes start)
      : ArchiveReader(context, disc, {archive_read_support_format_iso9660}),
        has_udf_(has_udf(start)),
        has_joliet_(!descriptor_of(start, kJolietDescriptor).empty()),
        missing_(range_between(disc->size(), stated_length(start)).length) {}

 protected:
  void amend(SourceEntry& entry) override {
    data_ = feed_.consumed();
    if (has_joliet_ && entry.kind == SourceEntry::Kind::file && entry.has_data) seen_.insert(data_);
    // A link follows its target, and states no size.
    if (entry.kind != SourceEntry::Kind::hard_link) last_size_ = stated_size();
    if (has_udf_ && entry.kind != SourceEntry::Kind::folder)
      listed_.emplace(last_size_, likeness(entry.path));
  }

  // libarchive stops at a zisofs file's last stored block. Those after it are zeros.
  bool rest_is_zeros(uint64_t size) override {
    const Buffer header = feed_.recall(data_, 16);
    if (header.size() < 16 || !has_text_at(header, 0, kZisofsMagic) || header[13] > 30)
      return false;
    const uint64_t block = uint64_t{1} << header[13];
    const auto start_of = [&](uint64_t index) { return feed_.recall(data_ + 16 + 4 * index, 4); };
    return size % block == 0 && start_of(size / block) == start_of(divide_up(stated_size(), block));
  }

  void finish() override {
    if (has_udf_) compare_with_udf();
    if (has_joliet_) {
      compare_with_tree_without("rockridge");
      compare_with_tree_without("joliet");
    }
    if (missing_ != 0) {
      report(Severity::warning,
             fmt::format("is {} shorter than it states, though no file that was read lies there",
                         format_size(missing_)));
    }
  }

 private:
  // A disc with Joliet has two trees, and a file may be hidden from either. They share its data.
  void compare_with_tree_without(const char* extension) {
    const std::string way_out = how_to_unpack(
        context_.name,
        fmt::format("mkdir unpacked; bsdtar -C unpacked --options 'iso9660:!{}' -xf", extension));
    const Utf8Locale locale;
    Feed other(feed_.seekable()->slice({0, feed_.seekable()->size()}));
    archive_read_support_format_iso9660(other.handle());
    archive_read_set_format_option(other.handle(), "iso9660", extension, nullptr);
    archive_entry* entry = nullptr;
    int result = other.open();
    while (result >= ARCHIVE_WARN &&
           (result = archive_read_next_header(other.handle(), &entry)) != ARCHIVE_EOF) {
      const char* path = result >= ARCHIVE_WARN ? archive_entry_pathname(entry) : nullptr;
      // TRANS.TBL is only the first tree's table of long names.
      if (path == nullptr || archive_entry_filetype(entry) != AE_IFREG ||
          archive_entry_size(entry) <= 0 || likeness(path) == likeness("TRANS.TBL") ||
          !seen_.insert(other.consumed()).second)
        continue;
      context_.reporter.report(
          Severity::loss,
          fmt::format(
              "{}: is left out: only the disc's other tree of names has it; for that tree, {}",
              path, way_out));
    }
    other.rethrow();
    if (result != ARCHIVE_EOF) {
      report(
          Severity::loss,
          fmt::format("has another tree of names, which is damaged ({}) and may hold more files; "
                      "get another copy if you miss any",
                      error_of(other.handle())));
    }
  }

  void compare_with_udf() {
    const std::string way_out = how_to_unpack(context_.name, "7z x -tudf -ounpacked");
    std::optional<std::vector<UdfFile>> files = list_udf(*feed_.seekable());
    if (!files) {
      return report(
          Severity::loss,
          "has a UDF side too, which cannot be read here and may hold more files; " + way_out);
    }
    for (const bool by_name : {true, false}) {
      std::erase_if(*files, [&](const UdfFile& file) {
        const std::pair key(file.size, by_name ? likeness(file.path) : "");
        const auto match = listed_.lower_bound(key);
        if (match == listed_.end() || match->first != file.size || (by_name && *match != key))
          return false;
        listed_.erase(match);
        return true;
      });
    }
    for (const UdfFile& file : *files) {
      context_.reporter.report(
          Severity::loss,
          fmt::format(
              "{}: is left out: only the disc's UDF side has it whole, which cannot be read "
              "here; for the whole disc, {}",
              file.path, way_out));
    }
  }

  bool has_udf_;
  bool has_joliet_;
  std::set<uint64_t> seen_;  // where the data of files starts
  uint64_t missing_;
  uint64_t data_ = 0;  // where the current entry's starts
  uint64_t last_size_ = 0;
  std::multiset<std::pair<uint64_t, std::string>> listed_;  // sizes and likenesses
};

}  // namespace

std::unique_ptr<Source> read_iso(ArchiveContext& context, JoinedStream& file) {
  const Range disc = range_between(file.position(), file.size());
  const Buffer start = file.read_at(disc.start, kIdentifyingBytes);
  file.seek(disc.start + std::min(std::max(stated_length(start), kFirstDescriptor), disc.length));
  return std::make_unique<IsoReader>(context, file.slice(disc), start);
}

}  // namespace omfs
