// The parts of the page.
#pragma once

#include "translator/export/report/outcome.h"

namespace omfs {

// As text, for an element or a quoted attribute. Control characters and bytes that are not UTF-8
// become visible escapes, so the result has no tab or line break.
std::string html_text(std::string_view text);

// "1,234 files"
std::string grouped_count(uint64_t count, std::string_view noun = "");

// The section's content.
std::string picture_of_disk(const Report& report);

}  // namespace omfs
