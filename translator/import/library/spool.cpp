#include "translator/import/library/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "translator/import/source.h"

namespace omfs {
namespace {

constexpr uint64_t kMostInMemory = 16 * kMiB;
constexpr uint64_t kSmallPiece = 4 * kKiB;

}  // namespace

void Spool::add(uint64_t length, int fd, uint64_t offset) {
  if (length == 0) return;
  Piece* last = pieces_.empty() ? nullptr : &pieces_.back();
  if (last != nullptr && fd >= 0 && last->fd == fd && last->offset + last->place.length == offset) {
    last->place.length += length;
  } else {
    pieces_.push_back({.place = {size_, length}, .fd = fd, .offset = offset});
  }
  size_ += length;
}

void Spool::append(ConstBytes bytes) {
  if (bytes.empty()) return;
  if (in_memory_ + bytes.size() > kMostInMemory) return spill(bytes);
  if (pieces_.empty() || pieces_.back().bytes.empty() || pieces_.back().bytes.size() > kSmallPiece)
    pieces_.push_back({{size_, 0}});
  Piece& piece = pieces_.back();
  piece.bytes.insert(piece.bytes.end(), bytes.begin(), bytes.end());
  piece.place.length += bytes.size();
  size_ += bytes.size();
  in_memory_ += bytes.size();
}

void Spool::spill(ConstBytes bytes) {
  if (!overflow_) {
    const char* chosen = std::getenv("TMPDIR");
    const std::string folder = chosen != nullptr && *chosen != '\0' ? chosen : "/var/tmp";
    overflow_name_ = fmt::format("{}, where {} waits (TMPDIR names another)", folder, name());
    std::string path = folder + "/omfs-import.XXXXXX";
    overflow_ = UniqueFd(mkostemp(path.data(), O_CLOEXEC));
    if (!overflow_ || unlink(path.c_str()) != 0) throw_system_error(overflow_name_, "make a file");
  }
  write_all(overflow_.get(), bytes, overflow_size_, overflow_name_);
  add(bytes.size(), overflow_.get(), overflow_size_);
  overflow_size_ += bytes.size();
}

void Spool::append_zeros(uint64_t length) { add(length); }

uint64_t Spool::append_from(FilePlace source, uint64_t length) {
  const FileStatus status = status_of(source.fd, name());
  length = intersection({source.offset, length}, {0, static_cast<uint64_t>(status.st_size)}).length;
  if (files_.empty() || !is_same_file(files_.back().status, status))
    files_.push_back({duplicate(source.fd, name()), status});
  add(length, files_.back().fd.get(), source.offset);
  return length;
}

void Spool::cut(uint64_t size) {
  size_ = std::min(size_, size);
  while (!pieces_.empty() && pieces_.back().place.start >= size_) pieces_.pop_back();
  if (!pieces_.empty()) pieces_.back().place = range_between(pieces_.back().place.start, size_);
}

void Spool::refuse_shrunk() const {
  throw Error("{}: shrank while it was read; import it again", name());
}

void Spool::copy_to(Staging& staging, uint32_t file) const {
  staging.expect(file, size_);
  for (const Piece& piece : pieces_) {
    const uint64_t length = piece.place.length;
    if (!piece.bytes.empty()) {
      staging.append(file, ConstBytes(piece.bytes).first(length));
    } else if (piece.fd < 0) {
      staging.append_zeros(file, length);
    } else if (stage_file_bytes(staging, file, piece.fd, {piece.offset, length}, name(),
                                [](uint64_t) {}) != length) {
      refuse_shrunk();
    }
  }
}

bool Spool::has_changed() const {
  return std::any_of(files_.begin(), files_.end(), [&](const HostFile& file) {
    const FileStatus now = status_of(file.fd.get(), name());
    return now.st_size != file.status.st_size || now.st_mtim.tv_sec != file.status.st_mtim.tv_sec ||
           now.st_mtim.tv_nsec != file.status.st_mtim.tv_nsec;
  });
}

void Spool::read_piece(const Piece& piece, uint64_t skip, Bytes into) const {
  if (!piece.bytes.empty())
    return store_bytes(into, 0, ConstBytes(piece.bytes).subspan(skip, into.size()));
  if (piece.fd < 0) return fill_bytes(into, 0);
  while (!into.empty()) {
    const ssize_t count =
        pread(piece.fd, into.data(), into.size(), static_cast<off_t>(piece.offset + skip));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw_system_error(name(), "read");
    if (count == 0) refuse_shrunk();
    skip += static_cast<uint64_t>(count);
    into = into.subspan(static_cast<size_t>(count));
  }
}

void Spool::do_read(std::span<const ReadRequest> requests) const {
  for (const ReadRequest& request : requests) {
    auto piece = std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& each) {
      return each.place.end() <= request.offset;
    });
    for (; piece != pieces_.end() && piece->place.start < request.range().end(); ++piece) {
      const Range part = intersection(piece->place, request.range());
      read_piece(*piece, part.start - piece->place.start,
                 request.into.subspan(part.start - request.offset, part.length));
    }
  }
}

}  // namespace omfs
