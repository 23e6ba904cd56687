// Copies files and views to sinks. What cannot be read becomes zeros, and is reported.
#pragma once

#include <functional>
#include <map>

#include "engine/base/internal/bulk_buffer.h"
#include "translator/export/read_ahead.h"
#include "translator/host/sink.h"
#include "translator/view/view.h"

namespace omfs {

// The listing and the reporter must outlive it.
class Copier {
 public:
  // Called once for each file that has any, with ranges of the file.
  using OnUnreadable = std::function<void(uint32_t item, std::vector<Range>)>;

  // `total` is what the progress counts towards.
  Copier(const Listing& listing, uint64_t total, Reporter& reporter,
         OnUnreadable on_unreadable = {});

  void copy_view(const View& view, Sink& sink);

  // The files that copy_file() is then given, in that order and with none left out.
  void expect(std::vector<uint32_t> files);
  void copy_file(uint32_t item, Sink& sink);

 private:
  void put_file(uint32_t item, Sink& sink);
  void put_from_file(uint32_t item, const Content::Run& run, Sink& sink);
  void put_bytes(ConstBytes bytes, Sink& sink);
  void put_zeros(uint64_t length, Sink& sink);
  Bytes take_room(uint64_t most, Sink& sink);
  void note_unreadable(uint32_t item, const RangeSet& bytes);
  void drain(Sink& sink);
  void report_unreadable(uint32_t before_item);
  void advance(uint64_t bytes) { reporter_.progress("copying", done_ += bytes, total_); }

  const Listing& listing_;
  uint64_t total_;
  Reporter& reporter_;
  OnUnreadable on_unreadable_;
  uint64_t done_ = 0;
  BulkBuffer buffer_;
  size_t used_ = 0;
  ReadBatch pending_;  // parts of the buffer that are still to be read, tagged by item
  std::optional<ReadAhead> ahead_;
  std::map<uint32_t, RangeSet> unreadable_;
};

}  // namespace omfs
