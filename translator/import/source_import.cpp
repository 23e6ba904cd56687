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
      take_early_links(path);
    }
  }

  // A link whose target never came may still mean a file of an earlier source.
  void finish() {
    for (const bool leaving_out : {false, true}) {
      for (std::optional<SourceEntry>& link : early_links_) {
        if (!link) continue;
        const SourceEntry entry = *link;
        if (const std::optional<uint32_t> target = target_of(entry)) {
          const EntryPath path = clean_path(entry.path, rules_);
          add_copy(entry, path, *target);
          take_early_links(path);
        } else if (leaving_out) {
          leave_out(entry,
                    fmt::format("it is a hard link to '{}', which was not imported", entry.detail));
        }
      }
    }
  }

 private:
  static std::string key_of(const EntryPath& path) {
    std::string key;
    for (const std::string_view name : path.names) key.append(name).push_back('/');
    return key;
  }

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
    forget_early_link(path);
    const uint32_t file = tree_.add_file(path.names, entry.time_ms, may_differ);
    if (file < first_own_) replaced_.insert(file);
    return file;
  }

  void add_copy(const SourceEntry& link, const EntryPath& path, uint32_t target) {
    // tar stores a file that it is given twice as a link to itself.
    if (target == tree_.find_file(path.names)) return forget_early_link(path);
    staging_.append_copy_of(add_file(link, path), target);
  }

  // The last entry of a path wins, also over a link that still waits.
  void forget_early_link(const EntryPath& path) {
    if (early_by_path_.empty()) return;
    if (const auto found = early_by_path_.extract(key_of(path)))
      early_links_[found.mapped()].reset();
  }

  void hold_early_link(const SourceEntry& link, const EntryPath& path) {
    forget_early_link(path);
    early_by_path_[key_of(path)] = early_links_.size();
    const EntryPath target = clean_path(link.detail, rules_);
    if (target.verdict == Verdict::wanted)
      early_by_target_.emplace(key_of(target), early_links_.size());
    early_links_.emplace_back(link);
  }

  // Makes the links that came before this file, and those that came before them.
  void take_early_links(const EntryPath& arrived) {
    if (early_by_target_.empty()) return;
    for (std::vector<std::string> targets{key_of(arrived)}; !targets.empty();) {
      const auto found = early_by_target_.extract(targets.back());
      if (!found) {
        targets.pop_back();
      } else if (const std::optional<SourceEntry> link = early_links_[found.mapped()]) {
        const EntryPath path = clean_path(link->path, rules_);
        if (const std::optional<uint32_t> target = target_of(*link)) add_copy(*link, path, *target);
        targets.push_back(key_of(path));
      }
    }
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
    std::optional<uint32_t> target = target_of(entry);
    if (target && *target < first_own_ && !replaced_.contains(*target)) target.reset();
    if (entry.has_data) {
      const uint32_t file = add_file(entry, path);
      read_into(file);
      fill_waiting_links(entry, file);
    } else if (source_.links_share_late_data() && !passed_with_data_.contains(entry.detail)) {
      if (target && target == tree_.find_file(path.names)) return;
      const uint32_t file = add_file(entry, path);
      if (target) staging_.append_copy_of(file, *target);
      if (staging_.entries()[file].size == 0) waiting_[entry.detail].push_back(file);
    } else if (target) {
      add_copy(entry, path, *target);
    } else {
      return hold_early_link(entry, path);
    }
    take_early_links(path);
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
  std::set<uint32_t> replaced_;             // other sources' files that are now this one's
  std::vector<std::optional<SourceEntry>> early_links_;  // until their targets come
  std::map<std::string, size_t> early_by_path_;
  std::multimap<std::string, size_t> early_by_target_;
};

}  // namespace

void import_source(Source& source, const PathRules& rules, bool list_excluded, ImportTree& tree,
                   Reporter& reporter) {
  SourceImport import(source, rules, list_excluded, tree, reporter);
  while (const std::optional<SourceEntry> entry = source.next()) import.take(*entry);
  import.finish();
}

}  // namespace omfs
