#include "engine/base/text.h"
#include "tests/fuzz/harness.h"
#include "translator/import/library/member_index.h"
#include "translator/import/library/music_paths.h"
#include "translator/import/library/playlist_file.h"

namespace omfs::test {

// The input is a playlist file. Each line is then the path of a file too, which it must find.
void fuzz_playlist(ConstBytes input) {
  static const Charset charset("CP1252");
  const auto lines =
      parse_playlist_file(text_of(input.first(std::min<size_t>(input.size(), 4096))), charset);
  if (!lines) return;
  std::vector<MemberIndex::File> files;
  for (const PlaylistLine& line : *lines) {
    require(is_utf8(line.text), "a line is not UTF-8");
    for (const std::string& path : paths_meant_by(line.text, charset))
      files.push_back({path, 0, static_cast<uint32_t>(files.size())});
  }
  const MemberIndex index(files);
  for (const MemberIndex::File& file : files) {
    require(index.find(file.path, {"list.m3u", 0, 0}).file != nullptr, "a member was not found");
    Tags tags;
    fill_tags_from_path(tags, file.path);
    require(is_utf8(tags.text("title")), "a title is cut inside a character");
  }
}

}  // namespace omfs::test
