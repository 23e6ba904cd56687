#include "translator/export/report/outcome.h"

namespace omfs {
namespace {

bool is_problem(const Note& note) { return note.severity == Severity::loss; }

}  // namespace

void MessageLog::report(Severity severity, const std::string& message) {
  messages_.push_back({severity, message});
  next_.report(severity, message);
}

std::string_view label_of(Severity severity) {
  return severity == Severity::loss      ? "problem"
         : severity == Severity::warning ? "warning"
                                         : "hint";
}

bool has_problem(const Node& node) {
  return std::any_of(node.notes.begin(), node.notes.end(), is_problem);
}

Report::Report(const Outcome& outcome)
    : Outcome(outcome),
      problems(static_cast<uint64_t>(std::count_if(messages.begin(), messages.end(), is_problem))) {
  for (const Note& message : std::span(messages).first(disk_messages)) {
    if (is_problem(message)) disk_problems.push_back(message.text);
  }
  for (uint32_t item = 0; item < ledger.listing().size(); ++item) {
    const Node& node = ledger.listing().node(item);
    if (node.is_folder) {
      for (const Note& note : node.notes) {
        if (is_problem(note))
          disk_problems.push_back(fmt::format("/{}: {}", ledger.path(item), note.text));
      }
      continue;
    }
    files.push_back(item);
    ++counts[static_cast<size_t>(state_of(item))];
    for (const Range sectors : failed_reads(disk, node.content, ledger.unreadable(item))) {
      disk.bad.add(sectors);
      read_failed = true;
    }
  }
}

FileState Report::state_of(uint32_t file) const {
  const Node& node = ledger.listing().node(file);
  if (!ledger.has_arrived(file)) return FileState::left_out;
  if (!ledger.unreadable(file).empty()) return FileState::damaged;
  // Doubt is the nature of these three, and their notes say how much of it there is.
  if (node.origin == Origin::deleted) return FileState::deleted;
  if (node.origin == Origin::undecided) return FileState::undecided;
  if (node.origin == Origin::carved) return FileState::carved;
  if (has_problem(node)) return FileState::damaged;
  return ledger.path(file) == ledger.former_path(file) ? FileState::whole : FileState::renamed;
}

}  // namespace omfs
