#include "translator/import/archive/split_set.h"

#include <fcntl.h>
#include <unistd.h>

#include "translator/import/archive/refusals.h"
#include "translator/import/archive/tar_headers.h"
#include "translator/import/archive/volume_names.h"

namespace omfs {
namespace {

constexpr uint64_t kLongestVolumeStart = 64 * kKiB;
constexpr int kWidestGap = 100;

// Files that are only numbered alike, each a whole archive, are no set. A piece of a tar may well
// start at a header.
bool stands_alone(JoinedStream& so_far, JoinedStream& next) {
  const Buffer start = so_far.read_at(0, kTarRecord);
  if (!starts_as_tar(start)) return so_far.read_at(0, 4) == next.read_at(0, 4);
  return (starts_as_tar(next.read_at(0, kTarRecord)) &&
          tar_end(so_far, 0).kind == TarEnd::Kind::marked) ||
         tar_volume_start(next.read_at(0, kLongestVolumeStart)).continued;
}

void join_pieces(JoinedStream& joined, SplitSet& set) {
  std::string name = next_piece_name(joined.name());
  for (; is_regular_file(name); name = next_piece_name(name)) {
    const JoinedPtr piece = JoinedStream::of_path(name);
    if (set.later_volumes.empty() && stands_alone(joined, *piece)) return;
    joined.append(*piece, {0, piece->size()});
    set.later_volumes.push_back(name);
  }
  set.next_volume = name;
  for (int step = 0; step < kWidestGap && !name.empty(); ++step) {
    name = next_piece_name(name);
    if (is_regular_file(name) &&
        (!set.later_volumes.empty() || !stands_alone(joined, *JoinedStream::of_path(name))))
      refuse_missing_volume(joined.name(), set.next_volume);
  }
}

bool is_piece_of(const std::string& path, const std::string& first) {
  if (!is_regular_file(first)) return false;
  SplitSet set;
  join_pieces(*JoinedStream::of_path(first), set);
  return std::count(set.later_volumes.begin(), set.later_volumes.end(), path) != 0;
}

// A header holds 100 bytes of a name: its start, or in ustar its end.
bool carries_on(const TarEnd& end, const TarVolumeStart& start) {
  if (end.kind == TarEnd::Kind::between_files) return start.offset == 0;
  return end.kind == TarEnd::Kind::inside_file && start.continued &&
         end.remaining == start.remaining && start.continued->find(end.name) != std::string::npos;
}

// Without the headers at their starts, the volumes of `tar -M` are the pieces of one tar.
void join_tar_volumes(JoinedStream& joined, SplitSet& set) {
  uint64_t known_header = 0;
  for (std::string last = joined.name(); joined.size() % kTarRecord == 0;) {
    const std::vector<std::string> names = next_tar_names(last);
    const auto name = std::find_if(names.begin(), names.end(), is_regular_file);
    if (!set.later_volumes.empty()) set.next_volume = names.back();
    if (name == names.end()) return;
    const JoinedPtr volume = JoinedStream::of_path(*name);
    const TarVolumeStart start = tar_volume_start(volume->read_at(0, kLongestVolumeStart));
    // Whole tars that are numbered alike are common, and this spares them the walk.
    if (!start.continued && set.later_volumes.empty() &&
        all_zero(joined.read_at(joined.size() - 2 * kTarRecord, 2 * kTarRecord)))
      return;
    const TarEnd end = tar_end(joined, known_header);
    if (!carries_on(end, start)) {
      if (start.continued && end.kind != TarEnd::Kind::marked) set.next_volume = *name;
      return;
    }
    joined.append(*volume, range_between(start.length, volume->size()));
    set.later_volumes.push_back(last = *name);
    known_header = end.last_header;
  }
}

}  // namespace

SplitSet open_split_set(const std::string& path) {
  const bool is_input = path == "-";
  const std::string name = is_input ? std::string(kStandardInput) : path;
  if (is_input && isatty(STDIN_FILENO) == 1)
    throw Error("{}: is a terminal; pipe an archive into it, or name a file", name);
  UniqueFd fd = is_input ? duplicate(STDIN_FILENO, name) : open_file(path, O_RDONLY);
  const mode_t mode = status_of(fd.get(), name).st_mode;
  if (!(S_ISREG(mode) || S_ISBLK(mode)) || lseek(fd.get(), 0, SEEK_CUR) != 0)
    return {std::make_shared<FileStream>(std::move(fd), name), {}, {}};
  const JoinedPtr joined = JoinedStream::of_open_file(std::move(fd), name);
  SplitSet set{joined, {}, {}};
  if (is_input || S_ISBLK(mode)) return set;
  const std::string first = first_piece_name(path);
  if (first == path) {
    join_pieces(*joined, set);
  } else if (is_piece_of(path, first)) {
    refuse_later_volume(path, first);
  }
  if (set.later_volumes.empty() && starts_as_tar(joined->read_at(0, kTarRecord)))
    join_tar_volumes(*joined, set);
  return set;
}

}  // namespace omfs
