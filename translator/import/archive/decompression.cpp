#define ZLIB_CONST
#include <zlib.h>

#include <array>

#include "engine/base/error.h"
#include "translator/host/libarchive.h"
#include "translator/import/archive/byte_stream.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;

constexpr int kMostLayers = 4;

[[noreturn]] void refuse_damaged(const std::string& name, std::string_view cause) {
  throw Error("{}: its compressed data is damaged or cut short ({}); get a whole copy", name,
              cause);
}

// libarchive 3.6 does not check gzip's CRC, so zlib is asked directly.
class GzipStream : public ByteStream {
 public:
  explicit GzipStream(StreamPtr inner)
      : ByteStream(inner->name()), inner_(std::move(inner)), buffer_(256 * kKiB) {
    if (inflateInit2(&zlib_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  ~GzipStream() override { inflateEnd(&zlib_); }

 protected:
  ConstBytes produce() override {
    zlib_.next_out = buffer_.data();
    zlib_.avail_out = static_cast<uInt>(buffer_.size());
    while (zlib_.avail_out == buffer_.size()) {
      if (input_.empty()) input_ = inner_->next();
      if (!in_member_) {
        if (input_.empty()) return {};
        // Tape blocking pads with zeros.
        while (!input_.empty() && input_[0] == 0) input_ = input_.subspan(1);
        if (input_.empty()) continue;
      }
      inflate_some();
    }
    return ConstBytes(buffer_).first(buffer_.size() - zlib_.avail_out);
  }

 private:
  void inflate_some() {
    zlib_.next_in = input_.data();
    zlib_.avail_in = static_cast<uInt>(input_.size());
    const int result = inflate(&zlib_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END)
      refuse_damaged(name(), zlib_.msg != nullptr ? zlib_.msg : "it ends too early");
    input_ = input_.last(zlib_.avail_in);
    in_member_ = result == Z_OK;
    if (!in_member_) inflateReset(&zlib_);
  }

  StreamPtr inner_;
  Buffer buffer_;
  ConstBytes input_;
  z_stream zlib_{};
  bool in_member_ = false;
};

struct Compressor {
  std::string_view magic;
  int (*support)(archive*);
};

class FilteredStream : public ByteStream {
 public:
  FilteredStream(StreamPtr inner, const Compressor& compressor)
      : ByteStream(inner->name()),
        inner_(std::move(inner)),
        archive_(archive_read_new(), archive_read_free) {
    compressor.support(archive_.get());
    archive_read_support_format_raw(archive_.get());
    archive_read_support_format_empty(archive_.get());
    const auto on_read = [](archive* /*handle*/, void* self, const void** data) -> la_ssize_t {
      auto& stream = *static_cast<FilteredStream*>(self);
      return stream.guard_.run([&] {
        const ConstBytes bytes = stream.inner_->next();
        *data = bytes.data();
        return bytes.size();
      });
    };
    archive_entry* entry = nullptr;
    check(archive_read_open(archive_.get(), this, nullptr, on_read, nullptr));
    check(archive_read_next_header(archive_.get(), &entry));
    if (archive_filter_count(archive_.get()) < 2) refuse_damaged(name(), "its header is not valid");
  }

 protected:
  ConstBytes produce() override {
    const void* data = nullptr;
    size_t length = 0;
    la_int64_t offset = 0;
    while (!ended_ && length == 0)
      check(archive_read_data_block(archive_.get(), &data, &length, &offset));
    return {static_cast<const uint8_t*>(data), length};
  }

 private:
  void check(int result) {
    guard_.rethrow();
    if (result < ARCHIVE_OK) refuse_damaged(name(), error_of(archive_.get()));
    ended_ = result == ARCHIVE_EOF;
  }

  StreamPtr inner_;
  CallbackGuard guard_;
  ArchivePtr archive_;
  bool ended_ = false;
};

constexpr auto kCompressors = std::to_array<Compressor>({
    {"BZh", archive_read_support_filter_bzip2},
    {"\xFD\x37zXZ\0"sv, archive_read_support_filter_xz},
    {"\x28\xB5\x2F\xFD", archive_read_support_filter_zstd},
    {"\x50\x2A\x4D\x18", archive_read_support_filter_zstd},  // pzstd starts with a skippable frame
    {"\x04\x22\x4D\x18", archive_read_support_filter_lz4},
    {"\x02\x21\x4C\x18", archive_read_support_filter_lz4},
    {"LZIP", archive_read_support_filter_lzip},
    {"\x5D\0\0"sv, archive_read_support_filter_lzma},
    {"\x1F\x9D", archive_read_support_filter_compress},
});

}  // namespace

StreamPtr decompressed(StreamPtr stream) {
  for (int layer = 0; layer < kMostLayers; ++layer) {
    const ConstBytes start = stream->peek(512);
    const auto* compressor =
        std::find_if(kCompressors.begin(), kCompressors.end(),
                     [&](const Compressor& each) { return has_text_at(start, 0, each.magic); });
    if (has_text_at(start, 0, "\x1F\x8B")) {
      stream = std::make_shared<GzipStream>(stream);
    } else if (compressor != kCompressors.end() && !starts_as_tar(start)) {
      stream = std::make_shared<FilteredStream>(stream, *compressor);
    } else {
      break;
    }
  }
  return stream;
}

}  // namespace omfs
