#include <filesystem>

#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/identify.h"

namespace omfs {
namespace {

constexpr uint64_t kStartSize = 32;

class SevenZipReader : public ArchiveReader {
 public:
  SevenZipReader(ArchiveContext& context, StreamPtr stream)
      : ArchiveReader(context, std::move(stream), {archive_read_support_format_7zip}) {}

 protected:
  // What was packed from a pipe has no name. 7-Zip gives it the archive's, less the ending.
  void amend(SourceEntry& entry) override {
    if (!entry.path.empty() || entry.kind != SourceEntry::Kind::file) return;
    std::filesystem::path name = std::filesystem::path(context_.name).stem();
    entry.path = ascii_lower(name.extension().native()) == ".7z" ? name.stem() : name;
    if (++nameless_ > 1) entry.path += fmt::format(" ({})", nameless_);
    report(Severity::warning,
           fmt::format("has a file with no name, which is imported as '{}'", entry.path));
  }

 private:
  uint64_t nameless_ = 0;
};

}  // namespace

std::unique_ptr<Source> read_seven_zip(ArchiveContext& context, JoinedStream& file) {
  const uint64_t start = file.position();
  const Buffer header = file.read_at(start, kStartSize);
  // 7-Zip fills this in last. libarchive takes one that it never finished for an empty archive.
  if (!is_sound_seven_zip(header)) {
    refuse_damaged(context.name, "", "its first header has the wrong CRC, or was never finished",
                   header.size() < kStartSize);
  }
  const uint64_t room = file.size() - start - kStartSize;
  const Range index{load_le<uint64_t>(header, 12), load_le<uint64_t>(header, 20)};
  if (index.start > room || index.length > room - index.start)
    refuse_damaged(context.name, "", "it ends before its index does", true);
  const Range whole{start, kStartSize + index.end()};
  file.seek(whole.end());
  return std::make_unique<SevenZipReader>(context, file.slice(whole));
}

}  // namespace omfs
