#include "benchmark/tunes.h"

#include <fcntl.h>

#include <filesystem>
#include <random>

#include "engine/base/error.h"
#include "engine/base/file.h"

namespace omfs::benchmark {
namespace {

// 128 kbit/s at 48 kHz, in stereo.
constexpr uint32_t kFrameHeader = 0xFFFB'9400;
constexpr size_t kFrameBytes = 384;

// Sizes under 128 need one byte.
std::string id3_frame(std::string_view name, const std::string& text) {
  return fmt::format("{0}{1}{1}{1}{2}{1}{1}{1}{3}", name, '\0', static_cast<char>(text.size() + 1),
                     text);
}

void append_to(const std::string& path, ConstBytes bytes) {
  const UniqueFd file(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644));
  if (!file) throw_system_error(path, "create");
  write_all(file.get(), bytes, std::nullopt, path);
}

}  // namespace

void make_tunes(const std::string& folder, uint64_t tunes, uint64_t bytes) {
  std::mt19937_64 random(1);
  Buffer frames(round_up(bytes, kFrameBytes));
  for (uint64_t number = 0; number < tunes; ++number) {
    for (size_t offset = 0; offset < frames.size(); offset += sizeof(uint64_t)) {
      store_le<uint64_t>(frames, offset, random());
      if (offset % kFrameBytes == 0) store_be<uint32_t>(frames, offset, kFrameHeader);
    }
    if (number % 2 == 0) {
      store_text(frames, 36, "Info");
      store_be<uint32_t>(frames, 40, 3);
      store_be<uint32_t>(frames, 44, frames.size() / kFrameBytes - 1);
      store_be<uint32_t>(frames, 48, frames.size());
    }
    const std::string artist = fmt::format("Artist {}", number / 50);
    const std::string album = fmt::format("Album {}", number / 10);
    const std::string title = fmt::format("Title {}", number);
    const std::string tag = id3_frame("TPE1", artist) + id3_frame("TALB", album) +
                            id3_frame("TIT2", title) +
                            id3_frame("TRCK", std::to_string(number % 10 + 1));
    const std::string place = fmt::format("{}/{}/{}", folder, artist, album);
    std::filesystem::create_directories(place);
    const std::string path = fmt::format("{}/{}.mp3", place, title);
    append_to(path, bytes_of(fmt::format("ID3\3{0}{0}{0}{0}{0}{1}{2}", '\0',
                                         static_cast<char>(tag.size()), tag)));
    append_to(path, frames);
    append_to(fmt::format("{}/{}.m3u", place, album), bytes_of(title + ".mp3\n"));
  }
}

}  // namespace omfs::benchmark
