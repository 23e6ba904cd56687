#pragma once

#include "translator/tree/content.h"

namespace omfs {

// Looks at a file a piece at a time, reading ahead. The content must outlive it.
class Window {
 public:
  enum class Unreadable { throws, zeros };

  Window(const Content& content, Unreadable unreadable)
      : content_(content), unreadable_(unreadable) {}

  uint64_t size() const { return content_.size(); }

  // Fewer bytes at the end of the file. They last until the next call.
  ConstBytes at(uint64_t position, uint64_t length);

  bool has_text(uint64_t position, std::string_view text) {
    return text_of(at(position, text.size())) == text;
  }

 private:
  void fill();

  const Content& content_;
  Unreadable unreadable_;
  uint64_t start_ = 0;
  Buffer bytes_;
};

}  // namespace omfs
