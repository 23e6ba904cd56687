// All that a report is made from.
#pragma once

#include "translator/export/exporter.h"
#include "translator/export/ledger.h"
#include "translator/export/report/survey.h"

namespace omfs {

// Passes everything on, and keeps the messages. `next` must outlive it.
class MessageLog : public Reporter {
 public:
  explicit MessageLog(Reporter& next) : next_(next) {}

  void report(Severity severity, const std::string& message) override;
  void progress(std::string_view activity, uint64_t done, uint64_t total) override {
    next_.progress(activity, done, total);
  }

  const std::vector<Note>& messages() const { return messages_; }

 private:
  Reporter& next_;
  std::vector<Note> messages_;
};

// A file has the first of these that is true of it.
enum class FileState { left_out, damaged, deleted, undecided, carved, renamed, whole };

inline constexpr std::array<std::string_view, 7> kStateNames{
    "left out", "damaged", "deleted", "undecided", "carved", "renamed", "whole"};

inline std::string_view name_of(FileState state) { return kStateNames[static_cast<size_t>(state)]; }

// As on the terminal: "hint", "warning" or "problem".
std::string_view label_of(Severity severity);

struct Outcome {
  const ExportRequest& request;
  ExportFormat format;
  const Ledger& ledger;
  const std::vector<Note>& messages;
  size_t disk_messages = 0;  // so many came before any about an entry
  DiskSurvey disk = {};
  std::string failure = {};  // what ended the export early, if anything did
};

// An outcome, with what every kind of report works out from it.
struct Report : Outcome {
  explicit Report(const Outcome& outcome);

  FileState state_of(uint32_t file) const;
  uint64_t count(FileState state) const { return counts[static_cast<size_t>(state)]; }
  bool is_clean() const { return problems == 0 && failure.empty(); }

  std::vector<uint32_t> files;
  std::array<uint64_t, kStateNames.size()> counts{};
  uint64_t problems = 0;
  std::vector<std::string> disk_problems;  // not about one file, so files may be missing
  bool read_failed = false;                // the image itself gave errors
};

bool has_problem(const Node& node);

}  // namespace omfs
