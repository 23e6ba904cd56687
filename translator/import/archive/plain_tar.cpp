#include "translator/import/archive/plain_tar.h"

#include <array>

#include "translator/import/archive/tar_headers.h"

namespace omfs {
namespace {

// Fewer only if there are no more. They are copied only if they come in pieces.
ConstBytes take_bytes(ByteStream& stream, size_t count, Buffer& spare) {
  spare.clear();
  while (spare.size() < count) {
    const ConstBytes bytes = stream.next();
    if (bytes.empty()) break;
    const ConstBytes taken = bytes.first(std::min(bytes.size(), count - spare.size()));
    stream.unread(bytes.subspan(taken.size()));
    if (taken.size() == count) return taken;
    spare.insert(spare.end(), taken.begin(), taken.end());
  }
  return spare;
}

}  // namespace

std::optional<PlainTarEntry> take_plain_tar_entry(ByteStream& stream, Buffer& spare) {
  std::array<uint8_t, kTarRecord> record{};
  const ConstBytes start = take_bytes(stream, kTarRecord, spare);
  store_bytes(record, 0, start);
  const ConstBytes taken = ConstBytes(record).first(start.size());
  std::optional<PlainTarHeader> header = decode_plain_tar_header(taken);
  ConstBytes body;
  if (header && header->size <= kLargestPlainFile) {
    body = take_bytes(stream, round_up(header->size, kTarRecord), spare);
    if (body.size() == round_up(header->size, kTarRecord)) {
      return PlainTarEntry{std::move(header->path), header->is_folder, header->seconds,
                           body.first(header->size)};
    }
  }
  Buffer all(taken.begin(), taken.end());
  all.insert(all.end(), body.begin(), body.end());
  stream.put_back(std::move(all));
  return std::nullopt;
}

}  // namespace omfs
