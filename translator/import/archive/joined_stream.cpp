#include "translator/import/archive/joined_stream.h"

#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"

namespace omfs {
namespace {

constexpr size_t kLargestRead = 256 * kKiB;
constexpr size_t kReadAfterSeek = 4 * kKiB;  // what follows a header may be skipped again

// Of a block device too.
uint64_t length_of(int fd, std::string_view name) {
  const off_t end = lseek(fd, 0, SEEK_END);
  if (end < 0) throw_system_error(name, "seek");
  return static_cast<uint64_t>(end);
}

// /tmp is often memory, and an archive may be as large as a disk.
std::string temporary_folder() {
  const char* chosen = getenv("TMPDIR");
  if (chosen != nullptr && *chosen != '\0') return chosen;
  return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

}  // namespace

JoinedPtr JoinedStream::of_file(File file, uint64_t size) {
  auto stream = std::make_shared<JoinedStream>(file.path);
  stream->add(std::make_shared<File>(std::move(file)), {0, size});
  return stream;
}

JoinedPtr JoinedStream::of_path(const std::string& path) {
  return of_file({path, UniqueFd()}, length_of(open_file(path, O_RDONLY).get(), path));
}

JoinedPtr JoinedStream::of_open_file(UniqueFd fd, const std::string& name) {
  const uint64_t size = length_of(fd.get(), name);
  return of_file({name, std::move(fd)}, size);
}

JoinedPtr JoinedStream::spooled(ByteStream& stream) {
  const std::string folder = temporary_folder();
  const std::string label = fmt::format("the copy of {} in {} ($TMPDIR)", stream.name(), folder);
  std::string path = folder + "/omfs-XXXXXX";
  UniqueFd fd(mkostemp(path.data(), O_CLOEXEC));
  if (!fd) throw_system_error(label, "create");
  unlink(path.c_str());
  for (ConstBytes bytes = stream.next(); !bytes.empty(); bytes = stream.next())
    write_all(fd.get(), bytes, std::nullopt, label);
  return of_open_file(std::move(fd), stream.name());
}

void JoinedStream::add(std::shared_ptr<const File> file, Range range) {
  if (range.length == 0) return;
  pieces_.push_back({size_, std::move(file), range});
  size_ += range.length;
}

void JoinedStream::append(ConstBytes bytes) {
  add(nullptr, {own_.size(), bytes.size()});
  own_.insert(own_.end(), bytes.begin(), bytes.end());
}

void JoinedStream::append(const JoinedStream& other, Range range) {
  if (range.start >= other.size_) return;
  for (auto piece = other.piece_at(range.start);
       piece != other.pieces_.end() && piece->start < range.end(); ++piece) {
    Range part = intersection(range, {piece->start, piece->range.length});
    part.start += piece->range.start - piece->start;
    if (piece->file) {
      add(piece->file, part);
    } else {
      append(ConstBytes(other.own_).subspan(part.start, part.length));
    }
  }
}

JoinedPtr JoinedStream::slice(Range range) const {
  auto part = std::make_shared<JoinedStream>(name());
  part->append(*this, range);
  return part;
}

std::vector<JoinedStream::Piece>::const_iterator JoinedStream::piece_at(uint64_t offset) const {
  return std::prev(std::partition_point(pieces_.begin(), pieces_.end(),
                                        [&](const Piece& piece) { return piece.start <= offset; }));
}

std::pair<FilePlace, uint64_t> JoinedStream::place_of(uint64_t offset) {
  const Piece& piece = *piece_at(offset);
  FilePlace place{piece.file ? piece.file->fd.get() : -1, piece.range.start + offset - piece.start};
  if (piece.file && place.fd < 0) {
    if (open_file_ != piece.file) open_fd_ = open_file(piece.file->path, O_RDONLY);
    open_file_ = piece.file;
    place.fd = open_fd_.get();
  }
  return {place, piece.range.end() - place.offset};
}

size_t JoinedStream::read_piece(uint64_t offset, Bytes into) {
  if (offset >= size_) return 0;
  const auto [place, length] = place_of(offset);
  into = into.first(std::min(length, into.size()));
  if (place.fd < 0) {
    store_bytes(into, 0, ConstBytes(own_).subspan(place.offset, into.size()));
    return into.size();
  }
  while (true) {
    const ssize_t count =
        pread(place.fd, into.data(), into.size(), static_cast<off_t>(place.offset));
    if (count > 0) return static_cast<size_t>(count);
    const std::string& path = piece_at(offset)->file->path;
    if (count == 0) throw Error("{}: shrank while it was read; import it again", path);
    if (errno != EINTR) throw_system_error(path, "read");
  }
}

Buffer JoinedStream::read_at(uint64_t offset, uint64_t count) {
  Buffer bytes(std::min(count, range_between(offset, size_).length));
  for (size_t done = 0; done < bytes.size();)
    done += read_piece(offset + done, Bytes(bytes).subspan(done));
  return bytes;
}

ConstBytes JoinedStream::produce() {
  const size_t wanted = std::exchange(next_read_, std::min(2 * next_read_, kLargestRead));
  if (buffer_.size() < wanted) buffer_ = BulkBuffer(wanted);
  const size_t count = read_piece(produced_, Bytes(buffer_).first(wanted));
  produced_ += count;
  return ConstBytes(buffer_).first(count);
}

void JoinedStream::seek(uint64_t position) {
  restart_at(position);
  produced_ = position;
  next_read_ = kReadAfterSeek;
}

}  // namespace omfs
