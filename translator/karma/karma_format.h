// A Rio Karma's tag files and playlists.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace omfs {

class Tags {
 public:
  explicit Tags(std::string_view text);

  // Empty if the key is missing.
  std::string_view text(std::string_view key) const;
  std::optional<uint64_t> number(std::string_view key) const;

 private:
  std::map<std::string, std::string, std::less<>> values_;
};

struct PlaylistMember {
  uint32_t fid;
  uint32_t generation;  // 0 matches any
};

// Nothing unless it has the playlist's form. No bytes at all are an empty playlist.
std::optional<std::vector<PlaylistMember>> decode_playlist(std::string_view bytes);

// The bytes that a `playlist` tag stands for.
std::string unescape_playlist(std::string_view tag);

// From the names in fids0/_<five digits>/<three digits>.
std::optional<uint32_t> fid_of(std::string_view folder, std::string_view file);

// Such as ".mp3", or empty if it is not known.
std::string_view ending_for_codec(std::string_view codec);
std::string_view ending_for_content(std::string_view start);

}  // namespace omfs
