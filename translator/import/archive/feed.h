// A libarchive reader, fed from a stream's position on. Its offsets count from there.
#pragma once

#include "translator/host/libarchive.h"
#include "translator/import/archive/joined_stream.h"

namespace omfs {

class Feed {
 public:
  explicit Feed(StreamPtr stream);
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;

  archive* handle() const { return archive_.get(); }
  ByteStream& stream() const { return *stream_; }
  JoinedStream* seekable() const { return seekable_; }

  // Once the formats are chosen. Returns libarchive's result.
  int open();

  // Throws what the stream threw while libarchive was reading it.
  void rethrow() const { guard_.rethrow(); }

  // Whether libarchive has asked for more than there is.
  bool starved() const { return starved_; }

  // How many bytes libarchive is done with, and where the stream has the next one.
  uint64_t consumed() const { return static_cast<uint64_t>(archive_filter_bytes(handle(), -1)); }
  uint64_t position() const { return start_ + consumed(); }

  // Bytes that libarchive has lately been given. Empty if they are too far back.
  Buffer recall(uint64_t offset, uint64_t count) const;

  // Ends the feeding, and leaves the stream at the first byte that libarchive has not used.
  void give_back();

  // After give_back(): a new handle, to be fed from where the stream is now.
  void start_afresh();

 private:
  ConstBytes next();
  uint64_t skip(uint64_t count);
  la_int64_t seek(la_int64_t offset, int whence);

  StreamPtr stream_;
  JoinedStream* seekable_;
  uint64_t start_;
  ConstBytes last_;  // what libarchive was last given
  Buffer earlier_;   // the end of what came before that, unless the stream can seek
  bool starved_ = false;
  CallbackGuard guard_;
  ArchivePtr archive_;
};

}  // namespace omfs
