// A libarchive reader over a file or a pipe, set up so that it neither guesses nor recodes.
#pragma once

#include "translator/host/libarchive.h"
#include "translator/import/archive/byte_stream.h"
#include "translator/import/archive/stored_checksum.h"

namespace omfs {

class ArchiveReader {
 public:
  // "-" is standard input. Throws if it is no archive.
  explicit ArchiveReader(const std::string& path);

  archive* handle() const { return archive_.get(); }
  const std::string& name() const { return input_->name(); }
  int family() const { return archive_format(handle()) & ARCHIVE_FORMAT_BASE_MASK; }

  // The file as it was given, for progress.
  const FileStream& input() const { return *input_; }

  // The file that holds the archive's bytes as they are, if there is one.
  const FileStream* seekable() const { return seekable_.get(); }

  // How many of the archive's bytes libarchive is done with.
  uint64_t consumed() const { return static_cast<uint64_t>(archive_filter_bytes(handle(), 0)); }

  // Null at the end. Valid until the next call.
  archive_entry* next_header();

  // False at the end of the entry's data.
  bool next_block(ConstBytes& bytes, uint64_t& offset);

  // Reads what follows the archive, where a compressor keeps its checksum. Returns the whole
  // length.
  uint64_t finish();

  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  void refuse_non_archive(ConstBytes start) const;
  void set_callbacks();
  ConstBytes next_bytes();
  void find_checksum(archive_entry* entry);

  std::shared_ptr<FileStream> input_;
  StreamPtr stream_;
  std::shared_ptr<FileStream> seekable_;
  bool recodes_names_ = false;
  std::optional<Buffer> recent_;  // the stream's last bytes, where headers hold a StoredChecksum
  std::optional<StoredChecksum> checksum_;
  std::string current_;  // the entry's path, for messages
  CallbackGuard guard_;
  ArchivePtr archive_;
};

}  // namespace omfs
