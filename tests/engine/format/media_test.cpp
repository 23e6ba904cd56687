#include "engine/format/internal/media.h"

#include <gtest/gtest.h>

#include "tests/support/model.h"
#include "tests/support/scratch.h"

namespace omfs::test {
namespace {

TEST(Media, WhatFfmpegWritesHasOneStartAndTheRightEnding) {
  const Scratch scratch;
  scratch.run(R"(ffmpeg -v error -f lavfi -i anoisesrc=d=3 -f lavfi -i testsrc=d=3:s=160x120 \
    -map 0 tagged.mp3 -map 0 -id3v2_version 0 -write_xing 0 bare.mp3 \
    -map 0 -id3v2_version 0 -ar 22050 mpeg2.mp3 -map 0 a.ogg -map 0 a.flac -map 0 a.wma -map 0 a.wav \
    -map 1 -frames:v 1 a.jpg -map 1 -f mpeg one.mpg -map 1 -c:v mpeg2video -f vob two.mpg)");
  for (const std::string name : {"tagged.mp3", "bare.mp3", "mpeg2.mp3", "a.ogg", "a.flac", "a.wma",
                                 "a.wav", "a.jpg", "one.mpg", "two.mpg"}) {
    const Buffer file = scratch.read(name);
    const ConstBytes bytes = file;
    EXPECT_EQ(media_ending(bytes), name.substr(name.find('.'))) << name;
    for (size_t at = 2048; at < bytes.size(); ++at) {
      const ConstBytes before = bytes.first(at);
      EXPECT_TRUE(media_ending(bytes.subspan(at)).empty() || carries_on(before, bytes.subspan(at)))
          << name << " at " << at;
    }
    EXPECT_FALSE(carries_on(bytes.last(2048), bytes) && name.ends_with(".mpg")) << name;
  }
}

TEST(Media, NoiseHasNoStart) {
  const std::string noise = Random(3).bytes(kMiB);
  for (size_t at = 0; at + kMediaStartBytes <= noise.size(); ++at)
    ASSERT_EQ(media_ending(bytes_of(noise).subspan(at, kMediaStartBytes)), "") << at;
}

}  // namespace
}  // namespace omfs::test
