#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/leftover.h"
#include "translator/import/archive/rar_block.h"
#include "translator/import/archive/rar_set.h"

namespace omfs {
namespace {

class RarReader : public ArchiveReader {
 public:
  RarReader(ArchiveContext& context, RarSet set, bool is_version_5)
      : ArchiveReader(
            context, set.plain,
            {is_version_5 ? archive_read_support_format_rar5 : archive_read_support_format_rar,
             true, kUnarCommand}),
        set_(std::move(set)) {}

 protected:
  void amend(SourceEntry& entry) override {
    if (next_ == set_.files.size()) damaged("its data runs into a header");
    const RarSet::File& file = set_.files[next_++];
    if (entry.path.empty()) entry.path = decode(file.name.c_str());
    if (file.time_ms) entry.time_ms = file.time_ms;
    if (file.crc) checksum_.emplace(StoredChecksum::Kind::crc32, *file.crc);
    encrypted_ = file.encrypted;
  }

  void finish() override {
    if (next_ < set_.files.size()) damaged("it has more entries than could be read");
    for (JoinedPtr& volume : set_.leftovers)
      account_for(*std::exchange(volume, nullptr), "after its end", context_.reporter);
    if (!set_.has_end_marker) {
      report(Severity::warning,
             "has no end marker, so unless it is from rar 2 or older it may be cut short after its "
             "last entry");
    }
  }

  // Every header was sound, and libarchive's decoder is known to get some whole archives wrong.
  void explain_damage() const override {
    if (next_ == 0 || !set_.files[next_ - 1].compressed) return;
    throw Error(
        "{}: '{}' does not unpack to what was packed, through a fault in the archive or in "
        "libarchive's decoder; {}",
        context_.name, path_, how_to_unpack(context_.name, kUnarCommand));
  }

 private:
  RarSet set_;
  size_t next_ = 0;
};

}  // namespace

std::unique_ptr<Source> read_rar(ArchiveContext& context, JoinedStream& file) {
  const bool is_version_5 = has_text_at(file.peek(kRar5Magic.size()), 0, kRar5Magic);
  RarSet set = join_rar_set(file);
  if (!set.has_end_marker && !context.next_volume.empty() && !context.later_volumes.empty())
    refuse_missing_volume(context.name, context.next_volume);
  context.later_volumes.insert(context.later_volumes.end(), set.later_volumes.begin(),
                               set.later_volumes.end());
  return std::make_unique<RarReader>(context, std::move(set), is_version_5);
}

}  // namespace omfs
