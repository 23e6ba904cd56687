// What every use of libarchive needs.
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <exception>
#include <memory>
#include <string>

namespace omfs {

using ArchivePtr = std::unique_ptr<archive, int (*)(archive*)>;

inline std::string error_of(archive* handle) {
  const char* text = archive_error_string(handle);
  return text != nullptr ? text : "it ends too early";
}

// Carries an exception from one of our callbacks across libarchive, which is C.
class CallbackGuard {
 public:
  template <typename Work>
  la_ssize_t run(const Work& work) noexcept {
    try {
      return static_cast<la_ssize_t>(work());
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::exception_ptr failure_;
};

// libarchive recodes names for the thread's locale. Ours is "C", whatever the environment says,
// and UTF-8 while one of these lives.
class Utf8Locale {
 public:
  Utf8Locale()
      : locale_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(uselocale(locale_)) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() {
    uselocale(previous_);
    if (locale_ != nullptr) freelocale(locale_);
  }

 private:
  locale_t locale_;
  locale_t previous_;
};

}  // namespace omfs
