// Lets the kernel move an image's pages into a reply, which saves copying them through the server.
// libfuse could splice from the image itself, but passes a failed read off as the end of the file.
#pragma once

#include "engine/base/file.h"

namespace omfs {

// For one thread.
class ReadPipe {
 public:
  // True if the pipe then holds these bytes, all of them and no others. After any trouble the
  // caller reads them the ordinary way, which tells the cause.
  bool fill(FilePlace from, size_t length);

  int outlet() const { return outlet_.get(); }

 private:
  bool make_empty_room(size_t length);

  UniqueFd outlet_;
  UniqueFd inlet_;
  size_t room_ = 0;
};

}  // namespace omfs
