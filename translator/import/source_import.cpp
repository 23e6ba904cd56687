#include "translator/import/source_import.h"

#include <fmt/core.h>

#include "engine/base/text.h"

namespace omfs {
namespace {

using Kind = SourceEntry::Kind;
using Verdict = EntryPath::Verdict;

class SourceImport {
 public:
  SourceImport(Source& source, const PathRules& rules, bool list_excluded, ImportTree& tree,
               Reporter& reporter)
      : source_(source),
        rules_(rules),
        list_excluded_(list_excluded),
        tree_(tree),
        staging_(tree.staging()),
        reporter_(reporter),
        first_own_(static_cast<uint32_t>(staging_.entries().size())) {}

  void take(const SourceEntry& entry) {
    const EntryPath path = clean_path(entry.path, rules_);
    if (path.verdict != Verdict::wanted) {
      pass_over(entry, path.verdict);
      if (entry.kind == Kind::hard_link && entry.has_data) fill_waiting_links(entry, std::nullopt);
    } else if (entry.kind == Kind::folder) {
      tree_.add_folder(path.names, entry.time_ms);
    } else if (entry.kind == Kind::other) {
      leave_out(entry, entry.detail);
    } else if (path.names.empty()) {
      leave_out(entry, "it is a file with no name");
    } else if (entry.kind == Kind::hard_link) {
      take_link(entry, path);
    } else {
      read_into(add_file(entry, path));
    }
  }

 private:
  void leave_out(const SourceEntry& entry, std::string_view reason,
                 Severity severity = Severity::loss) {
    reporter_.report(severity, fmt::format("{}: is left out: {}", entry.path, reason));
  }

  void pass_over(const SourceEntry& entry, Verdict verdict) {
    if (verdict == Verdict::leads_outside) {
      leave_out(entry, "its path has '..' in it");
    } else if (verdict == Verdict::stripped_away) {
      if (entry.kind != Kind::folder)
        leave_out(entry, "--strip-components leaves nothing of its path", Severity::warning);
    } else if (list_excluded_) {
      leave_out(entry, "--exclude matches it", Severity::warning);
    }
    if (entry.kind == Kind::file && entry.has_data && source_.links_share_late_data())
      passed_with_data_.insert(entry.path);
  }

  uint32_t add_file(const SourceEntry& entry, const EntryPath& path) {
    const bool may_differ =
        entry.name_normalised && !is_ascii(entry.path) && tree_.find_file(path.names) >= first_own_;
    return tree_.add_file(path.names, entry.time_ms, may_differ);
  }

  void read_into(uint32_t file) {
    source_.copy_data(staging_, file);
    // A source may have stated more than it had.
    staging_.cut(file, staging_.entries()[file].size);
  }

  std::optional<uint32_t> target_of(const SourceEntry& link) const {
    const EntryPath path = clean_path(link.detail, rules_);
    return path.verdict == Verdict::wanted ? tree_.find_file(path.names) : std::nullopt;
  }

  void take_link(const SourceEntry& entry, const EntryPath& path) {
    const std::optional<uint32_t> target = target_of(entry);
    if (entry.has_data) {
      const uint32_t file = add_file(entry, path);
      read_into(file);
      return fill_waiting_links(entry, file);
    }
    const bool may_wait =
        source_.links_share_late_data() && !passed_with_data_.contains(entry.detail);
    if (!target && !may_wait)
      return leave_out(
          entry, fmt::format("it is a hard link to '{}', which was not imported", entry.detail));
    // tar stores a file that it is given twice as a link to itself.
    if (target && target == tree_.find_file(path.names)) return;
    const uint32_t file = add_file(entry, path);
    if (target) staging_.append_copy_of(file, *target);
    if (may_wait && staging_.entries()[file].size == 0) waiting_[entry.detail].push_back(file);
  }

  // Gives the data that came with this link to the earlier ones, which were empty.
  void fill_waiting_links(const SourceEntry& link, std::optional<uint32_t> holder) {
    std::vector<uint32_t> files = std::move(waiting_[link.detail]);
    waiting_.erase(link.detail);
    passed_with_data_.insert(link.detail);
    if (const std::optional<uint32_t> target = target_of(link)) files.push_back(*target);
    for (const uint32_t file : files) {
      if (staging_.entries()[file].size != 0) continue;
      if (holder) {
        staging_.append_copy_of(file, *holder);
      } else {
        read_into(file);
        holder = file;
      }
    }
  }

  Source& source_;
  const PathRules& rules_;
  bool list_excluded_;
  ImportTree& tree_;
  Staging& staging_;
  Reporter& reporter_;
  uint32_t first_own_;                                    // entries before it are other sources'
  std::map<std::string, std::vector<uint32_t>> waiting_;  // links with no data yet, by their target
  std::set<std::string> passed_with_data_;  // targets for which no more data will come
};

}  // namespace

void import_source(Source& source, const PathRules& rules, bool list_excluded, ImportTree& tree,
                   Reporter& reporter) {
  SourceImport import(source, rules, list_excluded, tree, reporter);
  while (const std::optional<SourceEntry> entry = source.next()) import.take(*entry);
}

}  // namespace omfs
