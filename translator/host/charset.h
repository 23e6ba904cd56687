#pragma once

#include <iconv.h>

#include <memory>
#include <string>
#include <string_view>

namespace omfs {

// Reads names of no stated encoding. For one thread at a time.
class Charset {
 public:
  // Throws a UsageError if iconv does not know it.
  explicit Charset(std::string name);

  const std::string& name() const { return name_; }

  // UTF-8 stays as it is. Anything else is converted, with %XX for a byte that has no meaning.
  std::string to_utf8(std::string_view text) const;

 private:
  std::string name_;
  std::shared_ptr<void> converter_;
};

}  // namespace omfs
