#include "translator/options/format_options.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/format/superblock.h"
#include "translator/options/values.h"

namespace omfs {
namespace {

constexpr uint32_t kLargestLinuxBlock = 8192;
constexpr uint32_t kLargestLinuxCluster = 8;

uint32_t parse_block_size(std::string_view text) {
  const uint64_t size = parse_size(text);
  if (!is_block_size(size) || size < Geometry{}.sysblock_size)
    throw UsageError("give a power of two from 2048 to 1M; Linux mounts 2048, 4096 and 8192");
  return static_cast<uint32_t>(size);
}

}  // namespace

Options format_options(FormatOptions& into) {
  return {
      {"block-size", "SIZE", "bytes in a block (8192)",
       [&into](std::string_view value) { into.block_size = parse_block_size(value); }, 'b'},
      {"cluster-size", "N", "blocks that other writers allocate at once (8)",
       [&into](std::string_view value) { into.cluster_size = parse_number(value, 1, 65536); }, 'c'},
      {"label", "TEXT", "the volume's name",
       [&into](std::string_view value) {
         if (value.size() > kMaxNameBytes) throw UsageError("give at most {} bytes", kMaxNameBytes);
         into.label = value;
       }},
      {"swapped", "", "reverse every four bytes, as on some ReplayTV disks",
       [&into](std::string_view value) {
         into.order = parse_switch(value) ? ByteOrder::swapped : ByteOrder::plain;
       }},
      {"no-bitmap", "", "keep no map of free blocks, as on a ReplayTV",
       [&into](std::string_view value) { into.bitmap = !parse_switch(value); }},
  };
}

void warn_about_format(const FormatOptions& options, Reporter& reporter) {
  if (options.order == ByteOrder::swapped || options.block_size > kLargestLinuxBlock ||
      options.cluster_size > kLargestLinuxCluster) {
    reporter.report(Severity::hint,
                    "Linux's driver cannot mount a volume that is swapped, or has blocks over 8192 "
                    "bytes or clusters over 8; omfs-mount can");
  }
}

}  // namespace omfs
