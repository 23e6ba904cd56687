#include "translator/view/tar/tar_view.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "translator/host/byte_sum.h"

namespace omfs {
namespace {

constexpr size_t kRecord = 512;

struct Field {
  size_t offset;
  size_t width;

  // The last byte of a number is a NUL.
  bool holds(uint64_t value) const { return value >> (3 * (width - 1)) == 0; }
};

constexpr Field kName{0, 100};
constexpr Field kMode{100, 8};
constexpr Field kUid{108, 8};
constexpr Field kGid{116, 8};
constexpr Field kSize{124, 12};
constexpr Field kTime{136, 12};
constexpr Field kChecksum{148, 7};
constexpr size_t kTypeAt = 156;
constexpr size_t kMagicAt = 257;
constexpr size_t kVersionAt = 263;
constexpr Field kDeviceMajor{329, 8};
constexpr Field kDeviceMinor{337, 8};
constexpr Field kPrefix{345, 155};

// Octal if it fits, and else the binary form that GNU tar, libarchive and Python all read.
void store_number(Bytes record, Field field, uint64_t value) {
  if (!field.holds(value)) {
    store_be<uint64_t>(record, field.offset + field.width - sizeof(uint64_t), value);
    record[field.offset] = 0x80;
    return;
  }
  const Bytes digits = record.subspan(field.offset, field.width - 1);
  std::fill(digits.begin(), digits.end(), '0');
  for (auto digit = digits.rbegin(); value != 0; ++digit, value >>= 3)
    *digit = static_cast<uint8_t>('0' + (value & 7));
  record[field.offset + digits.size()] = 0;
}

struct UstarName {
  std::string_view prefix;
  std::string_view name;
};

std::optional<UstarName> split_for_ustar(std::string_view path) {
  if (path.size() <= kName.width) return UstarName{"", path};
  const size_t slash = path.find('/', path.size() - kName.width - 1);
  if (slash > kPrefix.width || slash + 1 == path.size()) return std::nullopt;
  return UstarName{path.substr(0, slash), path.substr(slash + 1)};
}

// Its length counts its own digits.
std::string pax_record(std::string_view key, std::string_view value) {
  const size_t rest = key.size() + value.size() + 3;
  return fmt::format("{} {}={}\n", rest + std::to_string(rest + std::to_string(rest).size()).size(),
                     key, value);
}

class TarView : public View {
 public:
  TarView(ListingPtr items, const Ownership& ownership, TarFlavour flavour)
      : View(std::move(items)), ownership_(ownership), flavour_(flavour) {
    for (uint32_t item = 1; item < listing().size(); ++item) {
      const std::string path = path_of(item);
      const Extensions extensions = extensions_for(listing().node(item), path);
      add_generated(
          0, item, kRecord + extension_size(extensions.pax) + extension_size(extensions.long_name));
      add_file(item);
      add_zeros_until(round_up(size(), kRecord));
    }
    add_zeros_until(round_up(size() + 2 * kRecord, kAlignment));
  }

 protected:
  void generate(const Span& span, Bytes into) const override {
    const Node& node = listing().node(span.item);
    const std::string path = path_of(span.item);
    const Extensions extensions = extensions_for(node, path);
    const UstarName name = split_for_ustar(path).value_or(UstarName{"", path});
    const char type = node.is_folder ? '5' : '0';
    if (extensions.pax.empty() && extensions.long_name.empty() && into.size() == kRecord)
      return store_header(into, node, name, type, node.content.size());
    Buffer bytes;
    append_extension(bytes, node, "././@PaxHeader", 'x', extensions.pax);
    append_extension(bytes, node, "././@LongLink", 'L', extensions.long_name);
    append_header(bytes, node, name, type, node.content.size());
    place(bytes, 0, span, into);
  }

 private:
  struct Extensions {
    std::string pax;
    std::string long_name;
  };

  static uint64_t extension_size(const std::string& body) {
    return body.empty() ? 0 : kRecord + round_up(body.size(), kRecord);
  }

  std::string path_of(uint32_t item) const {
    std::string path = listing().path(item);
    if (listing().node(item).is_folder) path += '/';
    return path;
  }

  // Readers recode and normalise a pax path, but leave the bytes of a GNU long name alone.
  Extensions extensions_for(const Node& node, const std::string& path) const {
    Extensions extensions;
    const bool pax = flavour_ == TarFlavour::pax;
    if (!split_for_ustar(path)) {
      if (pax && is_ascii(path)) {
        extensions.pax = pax_record("path", path);
      } else {
        extensions.long_name = path + '\0';
      }
    }
    if (!kSize.holds(node.content.size()))
      extensions.pax += pax_record("size", std::to_string(node.content.size()));
    if (pax && node.time_ms % 1000 != 0)
      extensions.pax +=
          pax_record("mtime", fmt::format("{}.{:03}", node.time_ms / 1000, node.time_ms % 1000));
    return extensions;
  }

  void append_extension(Buffer& bytes, const Node& node, std::string_view name, char type,
                        const std::string& body) const {
    if (body.empty()) return;
    append_header(bytes, node, {"", name}, type, body.size());
    bytes.insert(bytes.end(), body.begin(), body.end());
    bytes.resize(round_up(bytes.size(), kRecord));
  }

  void append_header(Buffer& bytes, const Node& node, UstarName name, char type,
                     uint64_t size) const {
    bytes.resize(bytes.size() + kRecord);
    store_header(Bytes(bytes).last(kRecord), node, name, type, size);
  }

  // `record` is zeros.
  void store_header(Bytes record, const Node& node, UstarName name, char type,
                    uint64_t size) const {
    store_text(record, kName.offset, name.name.substr(0, kName.width));
    store_text(record, kPrefix.offset, name.prefix);
    store_number(record, kMode, ownership_.mode(node.is_folder));
    store_number(record, kUid, ownership_.uid.value_or(0));
    store_number(record, kGid, ownership_.gid.value_or(0));
    store_number(record, kSize, size);
    store_number(record, kTime, node.time_ms / 1000);
    store_number(record, kDeviceMajor, 0);
    store_number(record, kDeviceMinor, 0);
    record[kTypeAt] = static_cast<uint8_t>(type);
    store_text(record, kMagicAt, "ustar");
    store_text(record, kVersionAt, "00");
    fill_bytes(record.subspan(kChecksum.offset, kChecksum.width + 1), ' ');
    store_number(record, kChecksum, sum_of_bytes(record.first<kRecord>()));
  }

  Ownership ownership_;
  TarFlavour flavour_;
};

}  // namespace

ViewPtr plan_tar(ListingPtr items, const Ownership& ownership, TarFlavour flavour) {
  return std::make_shared<TarView>(std::move(items), ownership, flavour);
}

}  // namespace omfs
