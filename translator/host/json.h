// JSON for the commands that print it.
#pragma once

#include <nlohmann/json.hpp>

#include "engine/base/text.h"
#include "translator/host/charset.h"

namespace omfs {

using Json = nlohmann::ordered_json;

// JSON holds only Unicode, so bytes that are not UTF-8 are also given exactly, as KEY_hex.
void set_name(Json& object, const std::string& key, std::string_view bytes, const Charset& charset);

// All ASCII, so that no name can act on a terminal.
std::string to_text(const Json& value, int indent = -1);

}  // namespace omfs
