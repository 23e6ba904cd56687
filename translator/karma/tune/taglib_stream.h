// Lets TagLib 1 and 2 read a file that has no name.
#pragma once

#include <taglib.h>
#include <tiostream.h>

#include <exception>

#include "translator/karma/tune/window.h"

namespace omfs {

// To TagLib the file ends once it has asked for more than any real tune needs, or a read has
// failed.
class TagLibStream : public TagLib::IOStream {
 public:
#if TAGLIB_MAJOR_VERSION >= 2
  using Offset = TagLib::offset_t;
  using Start = TagLib::offset_t;
  using Length = size_t;
#else
  using Offset = long;
  using Start = unsigned long;
  using Length = unsigned long;
#endif

  explicit TagLibStream(Window& file) : file_(file) {}

  // No exception is sent through TagLib.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  TagLib::ByteVector readBlock(Length length) override {
    const uint64_t rest = file_.size() - std::min(position_, file_.size());
    const uint64_t count = std::min<uint64_t>(length, rest);
    spent_ += std::max(count, kLeastCost);
    if (failure_ || spent_ > kBudget) return {};
    try {
      const std::string_view bytes = text_of(file_.at(position_, count));
      if (nests_too_deeply(bytes)) return {};
      position_ += count;
      return {bytes.data(), static_cast<unsigned>(count)};
    } catch (...) {
      failure_ = std::current_exception();
      return {};
    }
  }

  void seek(Offset offset, Position from) override {
    const uint64_t base = from == Beginning ? 0 : from == Current ? position_ : file_.size();
    const uint64_t target = base + static_cast<uint64_t>(offset);
    if (target <= INT64_MAX / 2) position_ = target;
  }

  Offset tell() const override { return static_cast<Offset>(position_); }
  Offset length() override { return static_cast<Offset>(file_.size()); }
  TagLib::FileName name() const override { return ""; }
  bool isOpen() const override { return true; }
  bool readOnly() const override { return true; }
  void writeBlock(const TagLib::ByteVector& /*data*/) override {}
  void insert(const TagLib::ByteVector& /*data*/, Start /*start*/, Length /*replace*/) override {}
  void removeBlock(Start /*start*/, Length /*length*/) override {}
  void truncate(Offset /*length*/) override {}

 private:
  static constexpr uint64_t kBudget = 64 * kMiB;
  static constexpr uint64_t kLeastCost = 256;
  static constexpr size_t kMostChapters = 1000;

  // TagLib recurses into ID3's chapters with no limit, until the stack overflows. A frame's name
  // is followed by the top byte of its size.
  static bool nests_too_deeply(std::string_view bytes) {
    size_t chapters = 0;
    for (const std::string_view frame : {"CHAP", "CTOC"}) {
      for (size_t at = bytes.find(frame); at != std::string_view::npos;
           at = bytes.find(frame, at + 1))
        if (at + 4 < bytes.size() && static_cast<uint8_t>(bytes[at + 4]) < ' ') ++chapters;
    }
    return chapters > kMostChapters;
  }

  Window& file_;
  uint64_t position_ = 0;
  uint64_t spent_ = 0;
  std::exception_ptr failure_;
};

}  // namespace omfs
