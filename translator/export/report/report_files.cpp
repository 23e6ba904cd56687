#include "translator/export/report/report_files.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <set>

#include "engine/base/text.h"
#include "translator/host/pending_file.h"
#include "translator/host/storage.h"

namespace omfs {
namespace {

namespace fs = std::filesystem;

fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path whole = fs::weakly_canonical(fs::absolute(path), error);
  if (error) throw_system_error(path, "create", error.value());
  return whole.has_filename() ? whole : whole.parent_path();
}

bool is_within(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first ==
         folder.end();
}

bool is_unchanged(const FileStatus& before, const FileStatus& now) {
  return is_same_file(before, now) && before.st_size == now.st_size &&
         before.st_mtim.tv_sec == now.st_mtim.tv_sec &&
         before.st_mtim.tv_nsec == now.st_mtim.tv_nsec;
}

std::string free_name_beside(const fs::path& path) {
  for (uint64_t number = 2;; ++number) {
    const fs::path other =
        path.parent_path() / fit_name(path.filename().string(), fmt::format(" ({})", number));
    if (!status_of(other)) return other;
  }
}

}  // namespace

struct ReportFiles::Kind {
  std::string_view ending;
  bool has_digests;
  void (*write)(const Report&, const TextOut&);
};

const ReportFiles::Kind& ReportFiles::kind_of(const std::string& path) {
  static constexpr auto kKinds = std::to_array<Kind>({
      {".html", false, write_page},
      {".htm", false, write_page},
      {".json", true, write_json},
      {".sha256", true, write_checksums},
  });
  for (const Kind& kind : kKinds) {
    if (ascii_lower(path).ends_with(kind.ending)) return kind;
  }
  throw UsageError("{}: its ending names no kind of report; end it in .html, .json or .sha256",
                   path);
}

ReportFiles::ReportFiles(const ExportRequest& request, const ExportFormat& format)
    : request_(request) {
  if (request.reports.empty()) return;
  const fs::path output = resolved(request.output);
  std::set<fs::path> taken{output};
  for (const std::string& path : request.reports) {
    File& file = files_.emplace_back(File{path, &kind_of(path), UniqueFd(), {}});
    const fs::path place = resolved(path);
    if (!taken.insert(place).second)
      throw UsageError("{}: is named for two outputs; give each its own name", path);
    if (const std::optional<FileStatus> old = status_of(path)) {
      refuse_overlap(*old, path, status_of(request.image), "the image", path);
      refuse_overlap(*old, path, status_of(request.reading.mapfile), "the map file", path);
      if (!S_ISREG(old->st_mode)) throw Error("{}: is not a plain file; name another report", path);
      if (request.output == "-" && is_same_file(*old, status_of(STDOUT_FILENO, path)))
        throw UsageError("{}: is also standard output; give each output its own name", path);
      file.old = open_file(path, O_PATH);
      file.old_status = *old;
    }
    // Its folder may be one that the export makes.
    const fs::path folder = place.parent_path();
    const bool folder_comes = format.is(Container::Kind::folder) && !status_of(folder) &&
                              (is_within(folder, output) || is_within(output, folder));
    if (!folder_comes) const PendingFile trial(path, request.force);
  }
}

bool ReportFiles::want_digests() const {
  return std::any_of(files_.begin(), files_.end(),
                     [](const File& file) { return file.kind->has_digests; });
}

void ReportFiles::write(const Outcome& outcome, Reporter& reporter) const {
  if (files_.empty()) return;
  const Report report(outcome);
  for (const File& file : files_) {
    try {
      write_one(file, report, reporter);
    } catch (const Error& error) {
      reporter.report(Severity::loss, error.what());
    }
  }
}

void ReportFiles::write_one(const File& file, const Report& report, Reporter& reporter) const {
  std::string path = file.path;
  std::error_code ignored;  // making the file meets the same trouble
  fs::create_directories(fs::path(path).parent_path(), ignored);
  const std::optional<FileStatus> now = status_of(path);
  const bool is_taken = now && !(file.old && is_unchanged(file.old_status, *now));
  if (is_taken) {
    path = free_name_beside(path);
    reporter.report(Severity::warning,
                    fmt::format("{}: another output has taken this name, so the report is {}",
                                file.path, path));
  }
  PendingFile pending(path, request_.force && !is_taken);
  std::string text;
  const auto flush = [&] {
    write_all(pending.fd(), bytes_of(text), std::nullopt, path);
    text.clear();
  };
  file.kind->write(report, [&](std::string_view piece) {
    if (text.append(piece).size() >= 256 * kKiB) flush();
  });
  flush();
  pending.commit();
}

}  // namespace omfs
