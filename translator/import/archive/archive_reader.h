// One archive, read by libarchive. Each format's reader adds what libarchive does not tell or
// check.
#pragma once

#include "translator/host/charset.h"
#include "translator/import/archive/feed.h"
#include "translator/import/archive/refusals.h"
#include "translator/import/archive/stored_checksum.h"
#include "translator/import/source.h"

namespace omfs {

// What the readers of one source share. It outlives them.
struct ArchiveContext {
  std::string name;
  std::string charset;
  Reporter& reporter;
  StreamPtr input;  // as it was given
  std::vector<std::string> later_volumes;
  std::string next_volume;  // if the source is known to be split
};

class ArchiveReader : public Source {
 public:
  std::optional<SourceEntry> next() override;
  void copy_data(Staging& staging, uint32_t file) override;

 protected:
  struct Format {
    int (*support)(archive*);
    bool recodes_names = true;  // tar and cpio names are bytes
    std::string_view command = kSevenZipCommand;
    std::string_view usual_charset = {};
  };

  ArchiveReader(ArchiveContext& context, StreamPtr stream, const Format& format);

  // False at the end.
  virtual bool read_header();
  virtual void amend(SourceEntry& entry) = 0;
  virtual void finish() {}

  // For an entry whose data ended with `size` bytes, fewer than it states.
  virtual bool rest_is_zeros(uint64_t /*size*/) { return false; }

  // Once the feed has given back: libarchive starts on what follows as on a new archive, of the
  // format with this code.
  void resume_as(int format_code);

  // False at the end of the entry's data.
  bool next_block(ConstBytes& bytes, uint64_t& offset);

  bool normalises_names() const { return charset_ || format_.recodes_names; }
  uint64_t stated_size() const;
  std::string decode(const char* text) const;
  void show_progress(std::optional<uint64_t> position = std::nullopt) const;
  void report(Severity severity, std::string_view text) const;

  // Tells the cause of libarchive's last failure.
  [[noreturn]] void fail() const;
  [[noreturn]] void damaged(std::string_view cause) const;

  // Throws if the format knows of another cause for what looks like damage.
  virtual void explain_damage() const {}

  ArchiveContext& context_;
  Feed feed_;
  archive_entry* entry_ = nullptr;
  std::string path_;  // of the current entry
  bool encrypted_ = false;
  std::optional<StoredChecksum> checksum_;

 private:
  SourceEntry describe_entry() const;

  Format format_;
  std::optional<Charset> charset_;
  bool opened_ = false;
};

// Each reads the archive that starts at the stream's position. Once it has given its last entry,
// the stream is at the archive's end.
std::unique_ptr<Source> read_tar(ArchiveContext& context, StreamPtr stream);
std::unique_ptr<Source> read_cpio(ArchiveContext& context, StreamPtr stream);
std::unique_ptr<Source> read_zip(ArchiveContext& context, JoinedStream& file);
std::unique_ptr<Source> read_seven_zip(ArchiveContext& context, JoinedStream& file);
std::unique_ptr<Source> read_iso(ArchiveContext& context, JoinedStream& file);
std::unique_ptr<Source> read_rar(ArchiveContext& context, JoinedStream& file);

}  // namespace omfs
