#include "translator/export/report/html.h"

#include "engine/base/text.h"

namespace omfs {

std::string html_text(std::string_view text) {
  std::string html;
  while (!text.empty()) {
    const std::string_view before = text;
    const std::optional<char32_t> character = take_character(text);
    const std::string_view bytes = before.substr(0, before.size() - text.size());
    if (!character || is_control(*character)) {
      html += printable(bytes);
    } else if (std::string_view("&<>\"'").find(bytes[0]) != std::string_view::npos) {
      html += fmt::format("&#{};", static_cast<int>(bytes[0]));
    } else {
      html += bytes;
    }
  }
  return html;
}

std::string grouped_count(uint64_t count, std::string_view noun) {
  std::string text = noun.empty() ? std::to_string(count) : format_count(count, noun);
  for (size_t digits = std::to_string(count).size(); digits > 3;) text.insert(digits -= 3, 1, ',');
  return text;
}

}  // namespace omfs
