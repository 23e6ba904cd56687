// How work that carries on tells the user what it met.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace omfs {

enum class Severity {
  hint,     // advice; nothing happened to the data
  warning,  // everything arrived, but renamed or by a detour
  loss,     // something is left out, unreadable or in doubt
};

// The base class discards everything. Messages hold raw names: whoever shows them escapes them.
class Reporter {
 public:
  virtual ~Reporter() = default;

  virtual void report(Severity /*severity*/, const std::string& /*message*/) {}

  // Counts bytes. A total of 0 is unknown.
  virtual void progress(std::string_view /*activity*/, uint64_t /*done*/, uint64_t /*total*/) {}
};

}  // namespace omfs
