#include "benchmark/player.h"

#include <fcntl.h>

#include <random>

#include "engine/base/error.h"
#include "engine/device/file_device.h"
#include "engine/write/builder.h"

namespace omfs::benchmark {
namespace {

std::string tags_of(uint32_t tune, uint64_t bytes) {
  const uint32_t album = tune / 10 * 7919 % 10'007;
  return fmt::format(
      "type=tune\ncodec=mp3\nlength={}\ntitle=Title {}\nartist=Artist {}\nsource=Album {}\n"
      "tracknr={}\ngenre=Rock\nyear=2003\nbitrate=vs192\nduration=240000\nsamplerate=44100\n"
      "rid={:032x}\nprofile={:x<300}\n",
      bytes, tune, album % 97, album, tune % 10 + 1, tune, "");
}

}  // namespace

uint64_t make_player(const std::string& path, const Player& player) {
  constexpr uint64_t kRoomForInodes = 64 * kKiB;
  const uint64_t room = player.tunes * (player.tune_bytes + player.tag_room + kRoomForInodes);
  UniqueFd file(open(path.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
  if (!file) throw_system_error(path, "create");
  const auto device = std::make_shared<FileDevice>(path, std::move(file), 2 * room);
  Builder builder(device, {}, std::nullopt);
  Staging& staging = builder.staging();
  std::mt19937_64 random(1);
  Buffer noise(player.sparse ? 0 : player.tune_bytes);
  std::generate(noise.begin(), noise.end(), [&] { return static_cast<uint8_t>(random()); });
  const uint32_t fids = staging.add(0, "fids0", true);
  uint32_t group = 0;
  for (uint32_t tune = 0; tune < player.tunes; ++tune) {
    const uint32_t fid = 0x120 + 16 * tune;
    if (tune == 0 || fid % 0x1000 == 0)
      group = staging.add(fids, fmt::format("_{:05x}", fid / 0x1000), true);
    const uint32_t content = staging.add(group, fmt::format("{:03x}", fid % 0x1000), false);
    staging.expect(content, player.tune_bytes);
    staging.append(content, noise);
    staging.append_zeros(content, player.tune_bytes - noise.size());
    const uint32_t tags = staging.add(group, fmt::format("{:03x}", fid % 0x1000 + 1), false);
    staging.expect(tags, player.tag_room);
    staging.append(tags, bytes_of(tags_of(tune, player.tune_bytes)));
  }
  uint64_t blocks = 0;
  for (const Entry& entry : staging.entries())
    blocks += staging.geometry().mirrors + blocks_in(entry.extents);
  device->resize(builder.finish());
  return staging.geometry().offset_of(blocks);
}

}  // namespace omfs::benchmark
