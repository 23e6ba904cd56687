// The files that --report names.
#pragma once

#include "translator/export/report/formats.h"

namespace omfs {

class ReportFiles {
 public:
  // Makes every check that it can, and writes nothing. The request must outlive it.
  ReportFiles(const ExportRequest& request, const ExportFormat& format);

  bool want_digests() const;

  // One that cannot be written is reported as a loss, and the others are still written.
  void write(const Outcome& outcome, Reporter& reporter) const;

 private:
  struct Kind;

  struct File {
    std::string path;
    const Kind* kind;
    UniqueFd old;  // what it replaces; held, so that its inode number keeps its meaning
    FileStatus old_status;
  };

  static const Kind& kind_of(const std::string& path);
  void write_one(const File& file, const Report& report, Reporter& reporter) const;

  const ExportRequest& request_;
  std::vector<File> files_;
};

}  // namespace omfs
