#include "translator/host/json.h"

#include <fmt/core.h>

namespace omfs {

void set_name(Json& object, const std::string& key, std::string_view bytes,
              const Charset& charset) {
  object[key] = charset.to_utf8(bytes);
  if (is_utf8(bytes)) return;
  std::string hex;
  for (const char byte : bytes) hex += fmt::format("{:02x}", static_cast<uint8_t>(byte));
  object[key + "_hex"] = hex;
}

std::string to_text(const Json& value, int indent) {
  return value.dump(indent, ' ', true, Json::error_handler_t::replace);
}

}  // namespace omfs
