#include "translator/export/folder_writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "engine/base/error.h"
#include "engine/base/time.h"
#include "translator/export/folder_places.h"
#include "translator/export/recording.h"
#include "translator/host/storage.h"
#include "translator/tree/bulk_read.h"
#include "translator/tree/references.h"

namespace omfs {
namespace {

// So that a drive is read from its start to its end.
std::vector<uint32_t> by_position(std::span<const uint32_t> files, const Listing& listing) {
  std::vector<uint32_t> order = order_on_disk(files.size(), [&](size_t index) -> const Content& {
    return listing.node(files[index]).content;
  });
  for (uint32_t& index : order) index = files[index];
  return order;
}

class FolderWriter {
 public:
  FolderWriter(Ledger& ledger, const FolderExport& options, Reporter& reporter)
      : ledger_(ledger),
        options_(options),
        reporter_(reporter),
        places_(ledger, options, reporter) {}

  void run() {
    places_.make_folders();
    try {
      write_all_files();
    } catch (const Error&) {
      try {
        finish();
      } catch (const Error&) {
        // The first failure is the cause.
      }
      throw;
    }
    finish();
  }

 private:
  const Listing& listing() const { return ledger_.listing(); }

  void write_all_files() {
    std::vector<uint32_t> stored;
    std::vector<uint32_t> referrers;
    for (uint32_t item = 1; item < listing().size(); ++item) {
      const Node& node = listing().node(item);
      if (!node.is_folder && places_.has_place(listing().parent(item)) &&
          places_.takes_size_of(item))
        (node.referrer ? referrers : stored).push_back(item);
    }
    write_files(by_position(stored, listing()));
    if (referrers.empty()) return;
    // Only now is every name known.
    const auto path_of = [&](uint32_t item) { return ledger_.path(item); };
    ledger_.list(std::make_shared<Listing>(with_references_written(listing(), path_of)));
    write_files(referrers);
  }

  void write_files(std::span<const uint32_t> files) {
    uint64_t bytes = 0;
    for (const uint32_t item : files) bytes += listing().node(item).content.size();
    Copier copier = copier_for(ledger_, bytes, reporter_);
    copier.expect({files.begin(), files.end()});
    for (const uint32_t item : files) write_file(item, copier);
  }

  // Under another name until it is whole and closed, so that no half file passes for one.
  void write_file(uint32_t item, Copier& copier) {
    const std::string path = places_.path_of(item);
    const int folder = places_.open(listing().parent(item));
    std::string partial;
    UniqueFd file = create_partial(folder, "", 0600, partial);
    if (!file) throw_system_error(path, "create");
    try {
      FileSink sink(file.get(), path);
      copy_file_recorded(copier, item, sink, ledger_);
      set_attributes(file.get(), item);
      check_close(file.get(), path);
      file = UniqueFd();
      ledger_.note_arrival(item, places_.name_file(item, partial));
    } catch (...) {
      file = UniqueFd();
      unlinkat(folder, partial.c_str(), 0);
      throw;
    }
    if (!ledger_.has_arrived(item)) unlinkat(folder, partial.c_str(), 0);
  }

  void finish() {
    // One sync for all, since one for each file would take far longer than the copy. To FUSE,
    // only the second call means anything.
    const int root = places_.open(0);
    const auto sync = [&] {
      return syncfs(root) == 0 && (fsync(root) == 0 || errno == EINVAL) ? 0 : errno;
    };
    int error = sync();
    if (error != 0) remove_unsynced_files();
    const std::vector<uint32_t>& folders = places_.new_folders();
    for (auto folder = folders.rbegin(); folder != folders.rend(); ++folder)
      set_attributes(places_.open(*folder), *folder);
    if (error == 0 && !folders.empty()) error = sync();
    if (error != 0) throw_system_error(options_.path, "sync", error);
  }

  // A file whose bytes never reached the disk says so when it is synced by itself.
  void remove_unsynced_files() {
    std::vector<uint32_t> files;
    for (uint32_t item = 1; item < listing().size(); ++item) {
      if (listing().node(item).is_folder || !ledger_.has_arrived(item)) continue;
      files.push_back(item);
      ledger_.note_arrival(item, false);
    }
    for (const uint32_t item : files) {
      const int folder = places_.open(listing().parent(item));
      const char* name = ledger_.name(item).c_str();
      const UniqueFd file(openat(folder, name, O_RDONLY | O_NOFOLLOW | O_CLOEXEC));
      ledger_.note_arrival(item, file && fsync(file.get()) == 0);
      if (!ledger_.has_arrived(item)) unlinkat(folder, name, 0);
    }
  }

  void set_attributes(int fd, uint32_t item) {
    const Node& node = listing().node(item);
    const Ownership& ownership = options_.ownership;
    const std::array<timespec, 2> times{to_timespec(node.time_ms), to_timespec(node.time_ms)};
    int error = 0;
    if ((ownership.uid || ownership.gid) &&
        fchown(fd, ownership.uid.value_or(UINT32_MAX), ownership.gid.value_or(UINT32_MAX)) != 0)
      error = errno;
    if (futimens(fd, times.data()) != 0) error = errno;
    if (fchmod(fd, ownership.mode(node.is_folder)) != 0) error = errno;
    // A network filesystem sends its writes first, and may give their failure here.
    if (error == ENOSPC || error == EDQUOT || error == EIO)
      throw_system_error(places_.path_of(item), "write", error);
    if (error == 0 || std::exchange(warned_, true)) return;
    reporter_.report(
        Severity::warning,
        fmt::format("{}: its owner, mode or time cannot be set ({}); this is said only once",
                    places_.path_of(item), describe_errno(error)));
  }

  Ledger& ledger_;
  const FolderExport& options_;
  Reporter& reporter_;
  FolderPlaces places_;
  bool warned_ = false;
};

}  // namespace

void write_folder(Ledger& ledger, const FolderExport& options, Reporter& reporter) {
  std::error_code error;
  std::filesystem::create_directories(options.path, error);
  if (error) throw_system_error(options.path, "create", error.value());
  FolderWriter(ledger, options, reporter).run();
}

}  // namespace omfs
