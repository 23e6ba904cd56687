// What a file's content says of it: whether a Karma plays it, and the tags that it should have.
// Nothing here is shared, so many threads may each examine a file.
#pragma once

#include "translator/karma/karma_format.h"
#include "translator/tree/content.h"

namespace omfs {

struct Examination {
  Tags tags;               // a tune's; empty for any other file
  std::string unplayable;  // for other audio, what it is, such as "Opus"

  bool is_tune() const { return !tags.values().empty(); }
};

// No content makes it throw; a failed read does. `name` only settles whether MP3 frames behind
// other bytes are a tune. `charset` is for tags that state no encoding and are not UTF-8.
Examination examine(const Content& content, std::string_view name, const std::string& charset);

// Only a tune's type, codec and names, which takes few reads. Unreadable bytes count as zeros.
Tags tags_inside(const Content& content, const std::string& charset);

// The 32 hex digits by which a Karma's tools know the audio in `span`.
std::string rid_of(const Content& content, Range span);

}  // namespace omfs
