// Disks like a Karma's or a ReplayTV's, with a history of writes and deletions that is known.
#pragma once

#include "tests/support/model.h"

namespace omfs::test {

// One version of one file. Its time tells it from every other.
struct Version {
  std::string bytes;
  uint64_t time_ms = 0;
  bool deleted = false;
  bool is_media = false;
  bool continued = false;
  ByteOrder order = ByteOrder::plain;
  std::vector<Range> data = {};   // in bytes of the image
  std::vector<Range> inode = {};  // its copies
};

struct UsedDisk {
  Image image;
  Range volume;
  FormatOptions format;
  std::vector<Version> versions;
  std::vector<Range> folders;  // each inode with its mirror
};

// Noise that starts as an MP3 does, and a program stream of noise.
std::string fake_tune(Random& random, size_t size);
std::string fake_recording(Random& random, size_t size);

UsedDisk used_disk(Random& random);

// Makes a new volume in `place`, and changes it `steps` times. As mkfs.omfs, it may `clear` first.
void use_volume(UsedDisk& disk, Range place, const FormatOptions& format, bool clear, int steps,
                Random& random);

}  // namespace omfs::test
