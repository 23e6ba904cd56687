// What the path of a file in a music collection says about it.
#pragma once

#include "translator/karma/karma_format.h"

namespace omfs {

std::string_view name_in(std::string_view path);
std::string_view stem_in(std::string_view path);  // the name without its ending

// UTF-8 with its accents composed, as macOS does not write them; and also without case.
std::string composed(std::string_view utf8);
std::string folded(std::string_view utf8);

// Whether macOS or Windows made it unasked. A tune is that only in their own folders.
bool is_system_litter(std::string_view path, bool is_tune);

// Whether the ending promises audio, of any kind.
bool has_audio_ending(std::string_view path);

// A tune with no names gets all that Artist/Album/NN Title gives. Any other gets only a missing
// title, since its folders may well be no artist and album.
void fill_tags_from_path(Tags& tags, std::string_view utf8_path);

}  // namespace omfs
