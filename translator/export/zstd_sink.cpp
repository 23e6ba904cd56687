#include "translator/export/zstd_sink.h"

#include <zstd.h>

#include <thread>

#include "engine/base/error.h"

namespace omfs {
namespace {

// With more, or larger jobs, the buffers would pass 64 MiB.
constexpr unsigned kMostThreads = 6;
constexpr int kJobBytes = 2 * kMiB;

}  // namespace

ZstdSink::ZstdSink(Sink& output, std::string name)
    : output_(output),
      name_(std::move(name)),
      buffer_(256 * kKiB),
      context_(ZSTD_createCCtx(), ZSTD_freeCCtx) {
  if (!context_) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  ZSTD_CCtx_setParameter(
      context_.get(), ZSTD_c_nbWorkers,
      static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads)));
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_jobSize, kJobBytes);
}

void ZstdSink::compress(ConstBytes bytes, bool last) {
  ZSTD_inBuffer input{bytes.data(), bytes.size(), 0};
  size_t unflushed = 0;
  do {
    ZSTD_outBuffer compressed{buffer_.begin(), buffer_.size(), 0};
    unflushed = ZSTD_compressStream2(context_.get(), &compressed, &input,
                                     last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(unflushed) != 0)
      throw Error("{}: cannot compress: {}; write a plain tar instead", name_,
                  ZSTD_getErrorName(unflushed));
    output_.write(ConstBytes(buffer_).first(compressed.pos));
  } while (input.pos < input.size || (last && unflushed != 0));
}

}  // namespace omfs
