#include "translator/host/charset.h"

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {

Charset::Charset(std::string name) : name_(std::move(name)) {
  const bool plain = !name_.empty() && name_.find('/') == std::string::npos;
  iconv_t converter = plain ? iconv_open("UTF-8", name_.c_str()) : nullptr;
  if (!plain || reinterpret_cast<intptr_t>(converter) == -1) {
    throw UsageError(
        "give a character set that 'iconv --list' shows, such as CP1252, CP437 or CP932");
  }
  converter_.reset(converter, iconv_close);
}

std::string Charset::to_utf8(std::string_view text) const {
  if (is_utf8(text)) return std::string(text);
  std::string input(text);
  std::string output(16 * input.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  size_t from_left = input.size();
  size_t to_left = output.size();
  while (from_left != 0) {
    iconv(converter_.get(), &from, &from_left, &to, &to_left);
    iconv(converter_.get(), nullptr, nullptr, &to, &to_left);
    if (from_left == 0 || to_left < 3) break;
    to += fmt::format("%{:02X}", static_cast<uint8_t>(*from++)).copy(to, 3);
    to_left -= 3;
    --from_left;
  }
  output.resize(output.size() - to_left);
  std::replace(output.begin(), output.end(), '\0', '_');
  return output;
}

}  // namespace omfs
