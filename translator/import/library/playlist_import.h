// Turns the playlists that came with the music into a Karma's, once all of it is there.
#pragma once

#include "translator/import/library/member_index.h"
#include "translator/import/library/playlist_file.h"
#include "translator/import/library/stock.h"

namespace omfs {

class PlaylistImport {
 public:
  // What became of one.
  struct Shelved {
    std::string path;
    uint32_t fid;
    bool was_there;
  };

  // With `replace`, one takes the place of an old one with its title.
  PlaylistImport(Stock& stock, const Charset& charset, bool replace, Reporter& reporter);

  // Paths are UTF-8.
  void add_item(std::string path, uint32_t source, uint32_t fid);
  void add_playlist(std::string path, uint32_t source, uint64_t time_ms,
                    std::vector<PlaylistLine> lines);

  std::vector<Shelved> finish();

 private:
  struct Playlist {
    MemberIndex::File file;
    uint64_t time_ms;
    std::vector<PlaylistLine> lines;
    bool started = false;
    uint32_t fid = 0;  // once it is done
    size_t guesses = 0;
    std::string first_guess = {};
  };

  struct Indexes {
    MemberIndex sources;
    MemberIndex library;  // the old tunes, by the paths that an export gives them
  };

  MemberIndex::Match match(const Indexes& indexes, const Playlist& playlist,
                           const PlaylistLine& line) const;
  std::optional<uint32_t> fid_for(const Indexes& indexes, Playlist& playlist,
                                  const PlaylistLine& line, size_t depth);
  void shelve(const Indexes& indexes, Playlist& playlist, size_t depth);
  void store(Playlist& playlist, std::vector<PlaylistMember> members);

  Stock& stock_;
  const Charset& charset_;
  bool replace_;
  Reporter& reporter_;
  std::vector<MemberIndex::File> files_;  // an item's id is its fid; a playlist's is odd
  std::vector<MemberIndex::File> old_tunes_;
  std::multimap<std::string, uint32_t> old_playlists_;  // by title, while no new one has matched it
  std::vector<Playlist> playlists_;
  std::vector<Shelved> shelved_;
};

}  // namespace omfs
