// A temporary folder, and programs that run in it.
#pragma once

#include <string>

#include "engine/base/bytes.h"

namespace omfs::test {

class Scratch {
 public:
  struct Result {
    int status;
    std::string output;  // standard output and error
  };

  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(std::string_view name) const;
  void write(std::string_view name, ConstBytes bytes) const;
  Buffer read(std::string_view name) const;

  // In bash, with our commands on the PATH, and the sample images in $IMAGES.
  Result attempt(const std::string& script) const;

  // The same, but it throws unless the script succeeds. Returns the output.
  std::string run(const std::string& script) const;

 private:
  std::string folder_;
};

}  // namespace omfs::test
