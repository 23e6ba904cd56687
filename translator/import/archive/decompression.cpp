#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <array>

#include "translator/import/archive/feed.h"
#include "translator/import/archive/refusals.h"
#include "translator/import/archive/tar_headers.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void refuse_data(const std::string& name, std::string_view cause, bool ends_early) {
  refuse_damaged(name, "", fmt::format("in its compressed data: {}", cause), ends_early);
}

bool starts_as_gzip(ConstBytes start) { return has_text_at(start, 0, "\x1F\x8B"); }

// pzstd starts with a skippable frame.
bool starts_as_zstd(ConstBytes start) {
  if (start.size() < 4) return false;
  const auto magic = load_le<uint32_t>(start, 0);
  return magic == ZSTD_MAGICNUMBER ||
         (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

// Members of one compressor that follow each other, with or without the zeros of tape blocking.
class MemberStream : public ByteStream {
 public:
  MemberStream(StreamPtr inner, bool (*starts_member)(ConstBytes))
      : ByteStream(inner->name()),
        inner_(std::move(inner)),
        starts_member_(starts_member),
        buffer_(256 * kKiB) {}

 protected:
  // Takes from the front of `input` and of `room`. Returns whether the member goes on.
  virtual bool decode(ConstBytes& input, Bytes& room) = 0;

  ConstBytes produce() override {
    Bytes room = buffer_;
    while (room.size() == buffer_.size()) {
      if (!in_member_) {
        inner_->skip_zeros();
        if (!starts_member_(inner_->peek(4))) break;
      }
      ConstBytes input = inner_->next();
      const bool starved = input.empty();
      in_member_ = decode(input, room);
      inner_->unread(input);
      if (starved && in_member_ && room.size() == buffer_.size())
        refuse_data(name(), "it ends too early", true);
    }
    return ConstBytes(buffer_).first(buffer_.size() - room.size());
  }

 private:
  StreamPtr inner_;
  bool (*starts_member_)(ConstBytes);
  Buffer buffer_;
  bool in_member_ = false;
};

// libarchive 3.6 does not check gzip's CRC, so zlib is asked directly.
class GzipStream : public MemberStream {
 public:
  explicit GzipStream(StreamPtr inner) : MemberStream(std::move(inner), starts_as_gzip) {
    if (inflateInit2(&zlib_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  ~GzipStream() override { inflateEnd(&zlib_); }

 protected:
  bool decode(ConstBytes& input, Bytes& room) override {
    zlib_.next_in = input.data();
    zlib_.avail_in = static_cast<uInt>(input.size());
    zlib_.next_out = room.data();
    zlib_.avail_out = static_cast<uInt>(room.size());
    const int result = inflate(&zlib_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
      refuse_data(name(), zlib_.msg != nullptr ? zlib_.msg : zError(result), false);
    input = input.last(zlib_.avail_in);
    room = room.last(zlib_.avail_out);
    if (result == Z_STREAM_END) inflateReset(&zlib_);
    return result != Z_STREAM_END;
  }

 private:
  z_stream zlib_{};
};

// libarchive takes neither padding nor the window of `zstd --long`.
class ZstdStream : public MemberStream {
 public:
  explicit ZstdStream(StreamPtr inner)
      : MemberStream(std::move(inner), starts_as_zstd), zstd_(ZSTD_createDCtx(), ZSTD_freeDCtx) {
    if (!zstd_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(zstd_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

 protected:
  bool decode(ConstBytes& input, Bytes& room) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{room.data(), room.size(), 0};
    const size_t result = ZSTD_decompressStream(zstd_.get(), &to, &from);
    if (ZSTD_isError(result) != 0) refuse(result);
    input = input.subspan(from.pos);
    room = room.subspan(to.pos);
    return result != 0;
  }

 private:
  [[noreturn]] void refuse(size_t result) const {
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (ZSTD_getErrorCode(result) == ZSTD_error_dictionary_wrong)
      refuse_unsupported(name(), "needs a zstd dictionary", "zstd -d -D DICTIONARY");
    refuse_data(name(), ZSTD_getErrorName(result), false);
  }

  std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> zstd_;
};

struct Compressor {
  std::string_view magic;
  int (*support)(archive*);
};

class FilteredStream : public ByteStream {
 public:
  FilteredStream(StreamPtr inner, const Compressor& compressor)
      : ByteStream(inner->name()), feed_(std::move(inner)) {
    compressor.support(feed_.handle());
    archive_read_support_format_raw(feed_.handle());
    archive_read_support_format_empty(feed_.handle());
    archive_entry* entry = nullptr;
    check(feed_.open());
    if (archive_filter_count(feed_.handle()) < 2)
      refuse_data(name(), "its header is not valid", feed_.starved());
    check(archive_read_next_header(feed_.handle(), &entry));
  }

 protected:
  ConstBytes produce() override {
    const void* data = nullptr;
    size_t length = 0;
    la_int64_t offset = 0;
    while (!ended_ && length == 0)
      check(archive_read_data_block(feed_.handle(), &data, &length, &offset));
    return {static_cast<const uint8_t*>(data), length};
  }

 private:
  void check(int result) {
    feed_.rethrow();
    if (result < ARCHIVE_OK) refuse_data(name(), error_of(feed_.handle()), feed_.starved());
    ended_ = result == ARCHIVE_EOF;
    if (ended_) feed_.give_back();
  }

  Feed feed_;
  bool ended_ = false;
};

constexpr auto kCompressors = std::to_array<Compressor>({
    {"BZh", archive_read_support_filter_bzip2},
    {"\xFD\x37zXZ\0"sv, archive_read_support_filter_xz},
    {"\x04\x22\x4D\x18", archive_read_support_filter_lz4},
    {"\x02\x21\x4C\x18", archive_read_support_filter_lz4},
    {"LZIP", archive_read_support_filter_lzip},
    {"\x5D\0"sv, archive_read_support_filter_lzma},
    {"\x5E\0\0"sv, archive_read_support_filter_lzma},
    {"\x1F\x9D", archive_read_support_filter_compress},
});

}  // namespace

StreamPtr decompressed(StreamPtr stream) {
  const ConstBytes start = stream->peek(kTarRecord);
  if (starts_as_tar(start)) return stream;
  if (starts_as_gzip(start)) return std::make_shared<GzipStream>(stream);
  if (starts_as_zstd(start)) return std::make_shared<ZstdStream>(stream);
  for (const Compressor& compressor : kCompressors) {
    if (has_text_at(start, 0, compressor.magic))
      return std::make_shared<FilteredStream>(stream, compressor);
  }
  return stream;
}

}  // namespace omfs
