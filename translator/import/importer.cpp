#include "translator/import/importer.h"

#include <unistd.h>

#include <csignal>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/open_device.h"
#include "translator/import/source_import.h"
#include "translator/karma/karma_format.h"

namespace omfs {
namespace {

// Every source is opened before the target is touched. Files are then closed until their turn, so
// that their number is no limit; a pipe cannot be.
class Sources {
 public:
  Sources(const ImportRequest& request, Reporter& reporter)
      : request_(request),
        paths_(without_later_volumes(request.sources)),
        options_{request.charset, status_of(request.target.image)},
        reporter_(reporter) {
    if (std::count(request.sources.begin(), request.sources.end(), "-") > 1)
      throw UsageError("standard input can be read only once; give - once");
    for (const std::string& path : paths_) {
      const std::optional<FileStatus> status =
          path == "-" ? status_of(STDIN_FILENO, "standard input") : status_of(path);
      if (status && options_.target && is_same_file(*status, *options_.target)) {
        throw Error("{}: is both a source and the image, and is unchanged; name another image",
                    request.target.image);
      }
      opened_.push_back(open(path));
      if (opened_.size() > 1 && path != "-" && status &&
          (S_ISREG(status->st_mode) || S_ISDIR(status->st_mode)))
        opened_.back().reset();
    }
  }

  LibraryTotals stage(ImportTree& tree) {
    LibraryTotals totals;
    if (request_.library) {
      totals =
          stage_library(std::bind_front(&Sources::feed, this), tree,
                        {request_.charset, request_.target.force, request_.show_shelf}, reporter_);
    } else {
      feed(tree, [] {});
      hint_if_music(tree.staging(), reporter_);
    }
    tree.settle_names();
    return totals;
  }

 private:
  void feed(ImportTree& tree, const std::function<void()>& after_each) {
    for (size_t index = 0; index < opened_.size(); ++index) {
      const std::unique_ptr<Source> source =
          opened_[index] ? std::move(opened_[index]) : open(paths_[index]);
      import_source(*source, request_.rules, request_.target.dry_run, tree, reporter_);
      after_each();
    }
  }

  std::unique_ptr<Source> open(const std::string& path) const {
    const std::optional<FileStatus> status = path == "-" ? std::nullopt : status_of(path);
    return (status && S_ISDIR(status->st_mode) ? open_folder : open_archive)(path, options_,
                                                                             reporter_);
  }

  const ImportRequest& request_;
  std::vector<std::string> paths_;
  SourceOptions options_;
  Reporter& reporter_;
  std::vector<std::unique_ptr<Source>> opened_;
};

void warn_about_linux(const Entries& entries, Reporter& reporter) {
  for (uint32_t index = 1; index < entries.size(); ++index) {
    const Entry& entry = entries[index];
    if (entry.size > UINT32_MAX) {
      reporter.report(Severity::warning,
                      fmt::format("{}: is {}; Linux's driver reads only files under 4 GiB, though "
                                  "omfs-mount reads this one",
                                  path_of(entries, index), format_size(entry.size)));
    }
    if (!entry.continuations.empty()) {
      reporter.report(
          Severity::warning,
          fmt::format("{}: scattered free space splits it into {} extents, which needs a "
                      "continuation table; Linux's driver cannot read that, though omfs-mount can",
                      path_of(entries, index), entry.extents.size()));
    }
  }
}

ImportResult import_fresh(const ImportRequest& request, Sources& sources, Reporter& reporter) {
  Target target(request.target, reporter);
  Builder& builder = target.start();
  ImportTree tree(builder.staging(), {}, reporter);
  const LibraryTotals library = sources.stage(tree);
  ImportResult result{tree.totals(), builder.bytes_needed(),
                      target.size().value_or(builder.bytes_with_room()), library};
  if (builder.staging().blocks_missing()) {
    const uint64_t size = result.volume_bytes;
    const uint64_t needed =
        std::max(result.bytes_needed, size + builder.staging().geometry().block_size);
    throw Error(
        "{}: is too small by {} ({} bytes); the content needs --size={} or a target that large",
        request.target.image, format_size(needed - size), needed - size,
        fmt::format("{}M", divide_up(needed, kMiB)));
  }
  warn_about_linux(builder.staging().entries(), reporter);
  if (request.target.dry_run) return result;
  target.finish();
  result.volume_bytes = target.finished_size();
  return result;
}

// Holds Ctrl-C back for as long as the folders change, so that an append is all or nothing.
class SignalsDeferred {
 public:
  SignalsDeferred() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, number);
    pthread_sigmask(SIG_BLOCK, &signals, &previous_);
  }
  SignalsDeferred(const SignalsDeferred&) = delete;
  SignalsDeferred& operator=(const SignalsDeferred&) = delete;
  ~SignalsDeferred() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_{};
};

bool has_fids_folder(const VolumePlace& place) {
  Reporter silent;
  try {
    const Entries entries = read_catalog(open_volume(place, false, silent), {}, silent).entries;
    return std::any_of(entries.begin(), entries.end(), [](const Entry& entry) {
      return entry.parent == 0 && entry.is_folder && entry.name == kFidsFolder;
    });
  } catch (const Error&) {
    // If it was the music, no other volume is chosen, and --volume then shows the cause.
    return false;
  }
}

Volume volume_to_add_to(const DevicePtr& image, const ImportRequest& request, Reporter& reporter) {
  const VolumeChoice choice{request.target.volume, {}};
  if (!request.library) return open_volume(only_volume(image, choice, reporter), false, reporter);
  std::vector<VolumePlace> places = find_volumes(image, choice, reporter).volumes;
  if (places[0].number != 0 && !choice.number) std::erase_if(places, std::not_fn(has_fids_folder));
  if (places.size() != 1) {
    throw Error("{}: {} of its volumes has a Karma's library; choose one with --volume=N",
                image->name(), places.empty() ? "none" : "more than one");
  }
  return open_volume(places[0], false, reporter);
}

ImportResult import_appending(const ImportRequest& request, Sources& sources, Reporter& reporter) {
  const TargetOptions& target = request.target;
  const DevicePtr image = open_device(target.image, target.dry_run ? Access::read : Access::write);
  const std::unique_ptr<Editor> editor =
      Editor::open(volume_to_add_to(image, request, reporter), reporter);
  Staging staging(editor->space(),
                  target.dry_run ? Staging::Mode::count_only : Staging::Mode::write);
  ImportTree tree(staging, {editor.get(), target.image, target.force || request.library}, reporter);
  const LibraryTotals library = sources.stage(tree);
  const Geometry& geometry = editor->geometry();
  if (const std::optional<uint64_t> missing = staging.blocks_missing()) {
    throw Error(
        "{}: is too small by {} ({} bytes), and its files are unchanged; delete some, or import "
        "less",
        target.image, format_size(geometry.offset_of(*missing)), geometry.offset_of(*missing));
  }
  warn_about_linux(staging.entries(), reporter);
  const ImportResult result{tree.totals(), geometry.offset_of(staging.blocks_needed()),
                            geometry.bytes(), library};
  if (target.dry_run) return result;
  const SignalsDeferred deferred;
  tree.install();
  editor->close();
  return result;
}

}  // namespace

ImportResult import_sources(const ImportRequest& request, Reporter& reporter) {
  Sources sources(request, reporter);
  return request.append ? import_appending(request, sources, reporter)
                        : import_fresh(request, sources, reporter);
}

}  // namespace omfs
