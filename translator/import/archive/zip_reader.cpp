#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/leftover.h"
#include "translator/import/archive/zip_index.h"

namespace omfs {
namespace {

constexpr std::string_view kHeaderMagic = "PK\x03\x04";
constexpr uint64_t kLocalHeaderSize = 30;
constexpr uint64_t kLongestDescriptor = 24;

// Empty for those that libarchive reads, and for AES, which is refused as encrypted.
std::string unreadable_method(uint16_t method) {
  for (const int known : {0, 8, 12, 14, 93, 95, 98, 99}) {
    if (method == known) return "";
  }
  return method == 1   ? "Shrink"
         : method <= 5 ? "Reduce"
         : method == 6 ? "Implode"
         : method == 9 ? "Deflate64"
                       : fmt::format("method {}", method);
}

// Some programs write the two copies of a name in different encodings, or with different slashes.
bool names_disagree(std::string_view one, std::string_view other) {
  const auto is_slash = [](char letter) { return letter == '/' || letter == '\\'; };
  return is_ascii(one) && is_ascii(other) && !std::ranges::equal(one, other, [&](char a, char b) {
           return a == b || (is_slash(a) && is_slash(b));
         });
}

class ZipReader : public ArchiveReader {
 public:
  // Without an index, libarchive goes from header to header.
  ZipReader(ArchiveContext& context, const JoinedPtr& zip, std::optional<ZipIndex> index,
            uint64_t start)
      : ArchiveReader(
            context, zip,
            {index && !index->members.empty() ? archive_read_support_format_zip_seekable
                                              : archive_read_support_format_zip_streamable,
             true, kSevenZipCommand, "CP437"}),
        index_(std::move(index)),
        accounted_(start) {
    archive_read_set_format_option(feed_.handle(), "zip", "mac-ext", nullptr);
  }

 protected:
  bool read_header() override {
    return !(index_ && index_->members.empty()) && ArchiveReader::read_header();
  }

  void amend(SourceEntry& entry) override {
    if (index_) amend_from(*index_, entry);
    std::replace(entry.path.begin(), entry.path.end(), '\\', '/');
    if (entry.kind == SourceEntry::Kind::file && entry.path.ends_with('/') && !entry.has_data)
      entry.kind = SourceEntry::Kind::folder;
  }

  void finish() override {
    if (!index_) {
      return report(Severity::loss,
                    "has no sound index at its end, so files may be missing; get a whole copy if "
                    "you miss any");
    }
    if (next_ < index_->members.size()) damaged("its index lists more entries");
    name_unlisted(*index_, index_->directory);
    // Old programs let the count wrap.
    const uint64_t count = index_->members.size();
    if (index_->stated_count != count && index_->stated_count != count % 0x10000 &&
        !(index_->stated_count == UINT16_MAX && count > UINT16_MAX)) {
      report(Severity::loss, fmt::format("states {} entries, but its index lists {}; get another "
                                         "copy if you miss any",
                                         index_->stated_count, count));
    }
  }

 private:
  void amend_from(const ZipIndex& index, SourceEntry& entry) {
    if (next_ == index.members.size()) damaged("its index lists fewer entries");
    const ZipMember& member = index.members[next_++];
    name_unlisted(index, member.header);
    const Buffer header = feed_.recall(member.header - index.base, kLocalHeaderSize);
    if (header.size() == kLocalHeaderSize) {
      accounted_ = member.header + kLocalHeaderSize + load_le<uint16_t>(header, 26) +
                   load_le<uint16_t>(header, 28) + member.packed_size;
      check_name(member, feed_.recall(member.header - index.base + kLocalHeaderSize,
                                      load_le<uint16_t>(header, 26)));
    }
    // libarchive gives none for a name that is said to be UTF-8 and is not.
    if (entry.path.empty()) entry.path = decode(member.name.c_str());
    if (member.time_ms) entry.time_ms = member.time_ms;
    const std::string method = unreadable_method(member.method);
    if (entry.kind == SourceEntry::Kind::folder && member.size != 0) {
      leave_out(entry, "it is marked as a folder, yet has data");
    } else if (entry.kind == SourceEntry::Kind::file && !method.empty() && !encrypted_) {
      leave_out(entry, fmt::format("it is packed with {}, which cannot be read here", method));
    }
    for (; next_ < index.members.size() && index.members[next_].header == member.header; ++next_) {
      report(Severity::loss,
             fmt::format("'{}' is left out, because it shares the header of '{}'; {}",
                         decode(index.members[next_].name.c_str()), entry.path, way_out()));
    }
  }

  // No checksum covers a name, and libarchive takes the header's.
  void check_name(const ZipMember& member, ConstBytes in_header) const {
    if (!names_disagree(member.name, text_of(in_header))) return;
    report(Severity::loss,
           fmt::format("'{}' is called '{}' in the index, so its name may be damaged; rename it if "
                       "that one is right",
                       text_of(in_header), member.name));
  }

  std::string way_out() const { return how_to_unpack(context_.name, kSevenZipCommand); }

  void leave_out(SourceEntry& entry, std::string_view cause) const {
    entry.kind = SourceEntry::Kind::other;
    entry.detail = fmt::format("{}; for the whole archive, {}", cause, way_out());
  }

  // Between two members there may be a descriptor or padding.
  void name_unlisted(const ZipIndex& index, uint64_t end) const {
    const Range gap = range_between(accounted_, end);
    if (gap.length <= kLocalHeaderSize) return;
    const Buffer start = feed_.recall(gap.start - index.base, kLongestDescriptor + 4);
    if (text_of(start).find(kHeaderMagic) == std::string_view::npos) {
      const JoinedPtr rest = feed_.seekable()->slice({0, end - index.base});
      rest->seek(gap.start - index.base + kLongestDescriptor);
      return account_for(*rest, "that its index does not list", context_.reporter);
    }
    report(Severity::loss,
           fmt::format("has {} of files that its index does not list, from byte {} on, which are "
                       "left out; `zip -FF` recovers them",
                       format_size(gap.length), gap.start));
  }

  std::optional<ZipIndex> index_;
  size_t next_ = 0;
  uint64_t accounted_;  // where the last member's data ends
};

// The last index may be that of a later zip, or of one that a cut zip holds.
std::optional<ZipIndex> index_of(JoinedStream& file, uint64_t start) {
  std::optional<ZipIndex> index = last_zip_index(file, range_between(start, file.size()));
  while (index && index->base > start + 4)
    index = last_zip_index(file, range_between(start, index->base));
  return index && index->start >= start ? std::move(index) : std::nullopt;
}

}  // namespace

std::unique_ptr<Source> read_zip(ArchiveContext& context, JoinedStream& file) {
  const uint64_t start = file.position();
  std::optional<ZipIndex> index = index_of(file, start);
  if (!index) refuse_if_zip_part(context.name);
  // libarchive does not look behind a long comment.
  const Range zip =
      index ? range_between(index->base, index->comment) : range_between(start, file.size());
  file.seek(index ? index->end : file.size());
  return std::make_unique<ZipReader>(context, file.slice(zip), std::move(index),
                                     std::max(start, zip.start));
}

}  // namespace omfs
