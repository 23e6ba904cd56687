// Compression, zip and cpio, through libarchive.
#pragma once

#include "translator/host/libarchive.h"
#include "translator/host/sink.h"
#include "translator/options/reading_options.h"
#include "translator/tree/listing.h"

namespace omfs {

// A sink for one entry's data at a time. The output must outlive it.
class ArchiveWriter : public Sink {
 public:
  // `format` is "zip", "newc" or "raw", which is one nameless entry. `filter` may be empty.
  ArchiveWriter(const std::string& format, const std::string& filter, Sink& output,
                std::string name);
  ArchiveWriter(const ArchiveWriter&) = delete;
  ArchiveWriter& operator=(const ArchiveWriter&) = delete;
  ~ArchiveWriter() override { abandoned_ = true; }

  void start_raw();
  void start_entry(const Listing& listing, uint32_t item, const Ownership& ownership);
  void write(ConstBytes bytes) override;
  void finish();

 private:
  void check(la_ssize_t result);
  void set_filter_option(const char* option, const char* value);

  Utf8Locale locale_;
  Sink& output_;
  std::string name_;
  CallbackGuard guard_;
  bool abandoned_ = false;  // an unfinished archive must not get an ending that makes it look whole
  ArchivePtr archive_;
};

}  // namespace omfs
