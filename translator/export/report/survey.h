// What a report says of the disk itself. Every range is in bytes from the start of the image.
#pragma once

#include "translator/image/image.h"
#include "translator/tree/listing.h"

namespace omfs {

struct SurveyedVolume {
  VolumePlace place;
  Volume volume;
  Totals totals;
  uint64_t free_bytes;

  Range bytes() const { return {place.offset, volume.geometry.bytes()}; }
};

struct DiskSurvey {
  uint64_t size = 0;  // of the image
  PartitionTable table;
  std::vector<SurveyedVolume> volumes;
  bool has_library = false;
  RangeSet used;
  RangeSet unread;  // not in the image, and not known to be bad
  RangeSet bad;     // the drive failed there

  // Nothing for a generated file.
  std::optional<uint64_t> start_of(const Device& device) const;
};

// `disk` must have been read with its free space counted.
DiskSurvey survey_disk(const Device& image, const ShownDisk& disk, const ReadingOptions& options);

// Where on the disk a file failed to be read.
std::vector<Range> failed_reads(const DiskSurvey& disk, const Content& content,
                                std::span<const Range> unreadable);

// Where the file's byte `position` is or, if that is lost, the nearest one that has a place.
std::optional<uint64_t> place_near(const DiskSurvey& disk, const Content& content,
                                   uint64_t position);

}  // namespace omfs
