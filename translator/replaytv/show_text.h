// What a record becomes for people and for media centres: names, and Kodi's .nfo file.
#pragma once

#include "translator/host/charset.h"
#include "translator/replaytv/show_record.h"

namespace omfs {

inline constexpr std::string_view kFilmsFolder = "Films";

// "2003-01-01", in UTC.
std::string date_of_show(uint32_t id);

// Each is one step of a path, in UTF-8, and does not start with a dot.
struct ShowName {
  std::string folder;
  std::string stem;  // may be too long
};

ShowName name_of_show(const ShowRecord& record, const Charset& charset);

std::string nfo_of_show(const ShowRecord& record, const Charset& charset);

}  // namespace omfs
