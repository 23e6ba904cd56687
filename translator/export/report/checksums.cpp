#include "translator/export/report/formats.h"

namespace omfs {

std::string hex_of(const Digest& digest) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string hex;
  for (const uint8_t byte : digest) hex.append({kDigits[byte >> 4], kDigits[byte & 15]});
  return hex;
}

void write_checksums(const Report& report, const TextOut& out) {
  for (const uint32_t file : report.files) {
    if (!report.ledger.has_arrived(file)) continue;
    std::string path = report.ledger.path(file);
    if (path == "-") path = "./-";  // or it would mean standard input
    std::string escaped;
    for (const char letter : path) {
      if (letter == '\\' || letter == '\n' || letter == '\r') escaped += '\\';
      escaped += letter == '\n' ? 'n' : letter == '\r' ? 'r' : letter;
    }
    // A backslash before the digest says that the name has escapes.
    out(fmt::format("{}{}  {}\n", escaped == path ? "" : "\\", hex_of(report.ledger.digest(file)),
                    escaped));
  }
}

}  // namespace omfs
