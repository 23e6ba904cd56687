#include "translator/import/archive/leftover.h"

#include "translator/import/archive/refusals.h"

namespace omfs {
namespace {

constexpr uint64_t kSmallestArchive = 32;
constexpr uint64_t kLongestNote = 64 * kKiB;

// Erased flash reads as 0xFF, and XMODEM fills with 0x1A.
bool is_padding(uint8_t byte) { return byte == 0 || byte == 0xFF || byte == 0x1A; }
bool is_text(uint8_t byte) { return byte >= ' ' || byte == '\t' || byte == '\n' || byte == '\r'; }

}  // namespace

void account_for(ByteStream& rest, std::string_view where, Reporter& reporter) {
  rest.skip_zeros();
  const uint64_t start = rest.position();
  bool padding = true;
  bool text = true;
  for (ConstBytes bytes = rest.next(); !bytes.empty(); bytes = rest.next()) {
    padding = padding && std::all_of(bytes.begin(), bytes.end(), is_padding);
    text = text && std::all_of(bytes.begin(), bytes.end(), is_text);
  }
  if (padding) return;
  const uint64_t length = rest.position() - start;
  const bool harmless = length < (text ? kLongestNote : kSmallestArchive);
  reporter.report(
      harmless ? Severity::warning : Severity::loss,
      fmt::format("{}: has {}{} {}, from byte {} on, which {}", rest.name(),
                  format_count(length, "byte"), text ? " of text" : "", where, start,
                  harmless ? "no archive holds; they are not imported"
                           : "are left out and may hold files; if you miss any, get another copy"));
}

}  // namespace omfs
