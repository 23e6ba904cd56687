#include "translator/import/library/library_import.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "engine/format/internal/media.h"
#include "translator/import/library/copy_finder.h"
#include "translator/import/library/intake.h"
#include "translator/import/library/music_paths.h"
#include "translator/import/library/playlist_import.h"
#include "translator/karma/tag_names.h"

namespace omfs {
namespace {

constexpr uint64_t kLargestPlaylistFile = 8 * kMiB;

class Shelver {
 public:
  Shelver(ImportTree& tree, OldLibrary old, const LibraryImportOptions& options, Reporter& reporter)
      : staging_(tree.staging()),
        options_(options),
        reporter_(reporter),
        charset_(options.charset.empty() ? "CP1252" : options.charset),
        stock_(tree, std::move(old), reporter),
        copies_(tree.existing().editor, stock_.items()),
        playlists_(stock_, charset_, options.replace_playlists, reporter) {}

  const Charset& charset() const { return charset_; }

  void take(Arrival arrival) {
    arrival.path = charset_.to_utf8(arrival.path);
    Outcome& outcome = outcomes_[arrival.id];
    if (arrival.copy_of) {
      outcome = outcomes_[*arrival.copy_of];
    } else {
      outcome = {arrival.data->size(), std::move(arrival.examination)};
    }
    if (is_system_litter(arrival.path, outcome.examination.is_tune())) {
      if (litter_++ == 0) first_litter_ = arrival.path;
      return show(arrival.path, "(skipped: macOS or Windows added it)");
    }
    if (!arrival.copy_of) outcome.lines = playlist_in(arrival, outcome);
    if (outcome.lines)
      return playlists_.add_playlist(arrival.path, arrival.source, arrival.time_ms, *outcome.lines);
    if (arrival.copy_of && outcome.fid == 0) {
      return reporter_.report(
          Severity::loss,
          fmt::format("{}: is left out: it is a hard link to a file that was skipped",
                      arrival.path));
    }
    shelve(arrival, outcome);
    playlists_.add_item(arrival.path, arrival.source, outcome.fid);
    if (arrival.data->has_changed()) {
      reporter_.report(
          Severity::loss,
          fmt::format("{}: changed before all of it was copied, so its copy may be a mix",
                      arrival.path));
    }
  }

  LibraryTotals finish() {
    if (litter_ != 0) {
      reporter_.report(Severity::warning,
                       fmt::format("skipped {} that macOS or Windows added, such as {}",
                                   format_count(litter_, "file"), first_litter_));
    }
    std::vector<uint32_t> fids;
    for (const PlaylistImport::Shelved& playlist : playlists_.finish()) {
      fids.push_back(playlist.fid);
      count(playlist.path, playlist.fid, playlist.was_there, totals_.playlists);
    }
    stock_.finish(fids);
    return totals_;
  }

 private:
  // What became of a file, which a hard link to it repeats.
  struct Outcome {
    uint64_t size = 0;
    Examination examination = {};
    std::optional<std::vector<PlaylistLine>> lines = {};
    uint32_t fid = 0;
    std::optional<uint32_t> staged = {};  // unless the volume had its bytes
  };

  void show(std::string_view path, std::string_view shelf) const {
    if (options_.show) options_.show(path, shelf);
  }

  void count(std::string_view path, uint32_t fid, bool was_there, uint64_t& total) {
    ++(was_there ? totals_.already_there : total);
    if (!options_.show) return;
    show(path, shelf_path_text(stock_.items().at(fid).tags, charset_) +
                   (was_there ? " (already there)" : ""));
  }

  std::optional<std::vector<PlaylistLine>> playlist_in(const Arrival& arrival,
                                                       const Outcome& outcome) const {
    if (outcome.examination.is_tune() || !is_playlist_name(arrival.path) ||
        outcome.size > kLargestPlaylistFile)
      return std::nullopt;
    Buffer bytes(outcome.size);
    arrival.data->read(0, bytes);
    return parse_playlist_file(text_of(bytes), charset_);
  }

  void point_out(std::string_view path, const Outcome& outcome) const {
    const std::string& kind = outcome.examination.unplayable;
    const std::string reason =
        outcome.size > UINT32_MAX ? "has 4 GiB or more, which a Karma's index cannot state"
        : !kind.empty()           ? fmt::format("is audio that a Karma cannot play ({})", kind)
        : has_audio_ending(path)  ? "holds no audio that a Karma can play"
        : is_playlist_name(path)  ? "is no playlist that can be read"
                                  : "";
    if (!reason.empty())
      reporter_.report(Severity::warning,
                       fmt::format("{}: {}, so it is kept as a taxi file", path, reason));
  }

  // Content with no tags is what an import left that was killed. An old tune stays one, even if it
  // is too damaged for us to measure.
  std::optional<uint32_t> find_copy(const Arrival& arrival, const Tags& tags) {
    return copies_.find(*arrival.data, [&](uint32_t fid) {
      const Tags& old = stock_.items().at(fid).tags;
      return old.values().empty() || old.text("type") == "tune" ||
             (old.text("type") == tags.text("type") && old.text("title") == tags.text("title"));
    });
  }

  void shelve(const Arrival& arrival, Outcome& outcome) {
    const bool is_tune = outcome.examination.is_tune();
    Tags tags = outcome.examination.tags;
    if (is_tune) {
      fill_tags_from_path(tags, arrival.path);
    } else {
      tags = Tags("type=taxi\ncodec=taxi");
      tags.set("title", name_in(arrival.path));
    }
    if (!arrival.copy_of) outcome.fid = find_copy(arrival, tags).value_or(0);
    if (outcome.fid == 0 || outcome.staged) {
      outcome.fid = stock_.new_fid();
      const uint32_t file = stock_.stage_file(outcome.fid, arrival.time_ms);
      if (outcome.staged) {
        staging_.append_copy_of(file, *outcome.staged);
      } else {
        arrival.data->copy_to(staging_, file);
      }
      outcome.staged = file;
    }
    const bool was_there = !outcome.staged && !stock_.items().at(outcome.fid).tags.values().empty();
    if (!was_there && !is_tune) point_out(arrival.path, outcome);
    if (!was_there) stock_.describe(outcome.fid, std::move(tags), outcome.size, arrival.time_ms);
    count(arrival.path, outcome.fid, was_there, is_tune ? totals_.tunes : totals_.taxi_files);
  }

  Staging& staging_;
  const LibraryImportOptions& options_;
  Reporter& reporter_;
  Charset charset_;
  Stock stock_;
  CopyFinder copies_;
  PlaylistImport playlists_;
  std::unordered_map<uint32_t, Outcome> outcomes_;  // by the arrival's id
  LibraryTotals totals_;
  uint64_t litter_ = 0;
  std::string first_litter_;
};

}  // namespace

std::string describe(const LibraryTotals& totals) {
  return fmt::format("{}, {} and {}", format_count(totals.tunes, "tune"),
                     format_count(totals.playlists, "playlist"),
                     format_count(totals.taxi_files, "taxi file"));
}

LibraryTotals stage_library(const SourceFeed& feed, ImportTree& tree,
                            const LibraryImportOptions& options, Reporter& reporter) {
  const ImportTree::Existing& existing = tree.existing();
  Shelver shelver(tree,
                  existing.editor == nullptr
                      ? OldLibrary{}
                      : read_old_library(*existing.editor, existing.image, reporter),
                  options, reporter);
  Intake intake(
      shelver.charset().name(), [&](Arrival arrival) { shelver.take(std::move(arrival)); },
      reporter);
  feed(intake.tree(), [&] { intake.end_source(); });
  return shelver.finish();
}

void hint_if_music(const Staging& staging, Reporter& reporter) {
  const Entries& entries = staging.entries();
  uint64_t music = 0;
  uint64_t other = 0;
  uint32_t largest = 0;
  for (uint32_t index = 1; index < entries.size(); ++index) {
    const Entry& entry = entries[index];
    const bool named_as_tune = is_tune_ending(ending_of(entry.name));
    (named_as_tune ? music : other) += entry.size;
    if (named_as_tune && entry.size > entries[largest].size) largest = index;
  }
  if (music <= other) return;
  if (staging.is_writing()) {
    Buffer start(std::min<uint64_t>(entries[largest].size, kMediaStartBytes));
    staging.read(largest, 0, start);
    if (!is_tune_ending(ending_for_content(start))) return;
  }
  reporter.report(Severity::hint,
                  "this is mostly music, and a Rio Karma plays only what --library imports");
}

}  // namespace omfs
