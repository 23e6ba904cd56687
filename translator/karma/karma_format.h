// A Rio Karma's numbered files, its tag files and its playlists.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "engine/base/bytes.h"

namespace omfs {

inline constexpr std::string_view kFidsFolder = "fids0";

// An item's content is the file with its fid, and its tags are the next one.
inline constexpr uint32_t kFidStep = 16;
inline constexpr uint32_t kRootPlaylistFid = 0x100;

inline constexpr uint64_t kLargestTagsOrPlaylist = 4 * kMiB;

// Values are as the file spells them, so binary ones are escaped.
class Tags {
 public:
  using Values = std::map<std::string, std::string, std::less<>>;

  Tags() = default;
  explicit Tags(std::string_view text);

  // Empty if the key is missing.
  std::string_view text(std::string_view key) const;
  std::optional<uint64_t> number(std::string_view key) const;
  const Values& values() const { return values_; }

  // An empty text and a 0 remove the key. Characters that would end the line become spaces.
  void set(std::string_view key, std::string_view text);
  void set(std::string_view key, uint64_t number);

  bool operator==(const Tags&) const = default;

 private:
  Values values_;
};

struct PlaylistMember {
  uint32_t fid;
  uint32_t generation;  // 0 matches any

  bool operator==(const PlaylistMember&) const = default;
};

// Nothing unless it has the playlist's form. No bytes at all are an empty playlist.
std::optional<std::vector<PlaylistMember>> decode_playlist(std::string_view bytes);
std::string encode_playlist(std::span<const PlaylistMember> members);

// Between bytes and the value of a tag such as `playlist`.
std::string unescape_binary(std::string_view tag);
std::string escape_binary(std::string_view bytes);

// The two parts of a number, from the names in fids0/_<five digits>/<three digits>.
std::optional<uint32_t> number_of_group(std::string_view folder);
std::optional<uint32_t> number_in_group(std::string_view file);
std::string group_name(uint32_t number);
std::string name_in_group(uint32_t number);

// Such as ".mp3", or empty if it is not known.
std::string_view ending_for_codec(std::string_view codec);
std::string_view ending_for_content(ConstBytes start);

// What follows the last dot of a name, with the dot, in lower case.
std::string ending_of(std::string_view name);
bool is_tune_ending(std::string_view ending);

}  // namespace omfs
