#include "translator/import/archive/archive_reader.h"

namespace omfs {
namespace {

constexpr size_t kCpioHeaderSize = 110;

class CpioReader : public ArchiveReader {
 public:
  CpioReader(ArchiveContext& context, StreamPtr stream)
      : ArchiveReader(context, std::move(stream), {archive_read_support_format_cpio, false}) {}

  bool links_share_late_data() const override { return true; }

 protected:
  void amend(SourceEntry& entry) override {
    if (!entry.has_data || archive_format(feed_.handle()) != ARCHIVE_FORMAT_CPIO_SVR4_CRC) return;
    const Buffer header = feed_.recall(
        static_cast<uint64_t>(archive_read_header_position(feed_.handle())), kCpioHeaderSize);
    if (header.size() != kCpioHeaderSize) return;
    if (const auto sum = parse_unsigned(text_of(ConstBytes(header).last(8)), 16))
      checksum_.emplace(StoredChecksum::Kind::sum, static_cast<uint32_t>(*sum));
  }

  void finish() override { feed_.give_back(); }
};

}  // namespace

std::unique_ptr<Source> read_cpio(ArchiveContext& context, StreamPtr stream) {
  return std::make_unique<CpioReader>(context, std::move(stream));
}

}  // namespace omfs
