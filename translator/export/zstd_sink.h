#pragma once

#include <memory>

#include "engine/base/internal/bulk_buffer.h"
#include "translator/host/sink.h"

struct ZSTD_CCtx_s;

namespace omfs {

// Compresses on several threads. libarchive 3.6 would write no checksum, and take over 100 MiB.
// The output must outlive it.
class ZstdSink : public Sink {
 public:
  ZstdSink(Sink& output, std::string name);

  void write(ConstBytes bytes) override { compress(bytes, false); }
  void finish() { compress({}, true); }

 private:
  void compress(ConstBytes bytes, bool last);

  Sink& output_;
  std::string name_;
  BulkBuffer buffer_;
  std::unique_ptr<ZSTD_CCtx_s, size_t (*)(ZSTD_CCtx_s*)> context_;
};

}  // namespace omfs
