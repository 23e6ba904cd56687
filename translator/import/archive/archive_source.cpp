// A source is archives, one after another, any of which may be inside a compressor's data. Whatever
// else it holds is padding, or is named.
#include <set>

#include "engine/disk/partition_table.h"
#include "engine/format/superblock.h"
#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/identify.h"
#include "translator/import/archive/leftover.h"
#include "translator/import/archive/split_set.h"
#include "translator/import/archive/tar_headers.h"
#include "translator/import/archive/volume_names.h"
#include "translator/import/archive/zip_index.h"

namespace omfs {
namespace {

constexpr size_t kMostCompressors = 4;
constexpr size_t kLongestEmptyTar = 32 * kKiB;

[[noreturn]] void refuse_non_archive(const std::string& name, ConstBytes start) {
  refuse_if_zip_part(name);
  const std::string first = first_piece_name(name);
  if (!first.empty() && first != name) refuse_later_volume(name, first);
  throw Error("{}: {}; give a tar, zip, 7z, cpio, ISO 9660 or rar archive, or a folder", name,
              start.empty() ? "is empty, so it is not an archive"
              : all_zero(start.first(std::min(start.size(), kSectorSize)))
                  ? "starts with zeros, so it is not an archive"
                  : "is not an archive that can be read");
}

void refuse_if_image(const std::string& name, ConstBytes start) {
  if (start.size() < kSectorSize) return;
  const ConstBytes sector = start.first(kSectorSize);
  if (superblock_order(sector) || decode_partition_table(sector).kind == TableKind::karma) {
    throw Error(
        "{}: is an OMFS image, not an archive; the image comes last: omfs-import SOURCE... IMAGE",
        name);
  }
}

// A tar with no entries is a few records of zeros, and another may follow it.
bool starts_as_empty_tar(ConstBytes start) {
  size_t at = 0;
  while (at + kTarRecord <= start.size() && all_zero(start.subspan(at, kTarRecord)))
    at += kTarRecord;
  return at != 0 && at <= kLongestEmptyTar &&
         (at == start.size() || starts_as_tar(start.subspan(at)));
}

class ArchiveSource : public Source {
 public:
  ArchiveSource(SplitSet set, const SourceOptions& options, Reporter& reporter)
      : context_{set.stream->name(),           options.charset,           reporter, set.stream,
                 std::move(set.later_volumes), std::move(set.next_volume)},
        layers_{set.stream} {
    if (!options.charset.empty()) static_cast<void>(Charset(options.charset));
    minding_volumes([&] { open_first(); });
    for (const std::string& volume : later_volumes()) {
      const std::optional<FileStatus> status = status_of(volume);
      if (status && options.target && is_same_file(*status, *options.target)) {
        throw Error(
            "{}: is both a volume of '{}' and the image, and is unchanged; name another image",
            volume, context_.name);
      }
    }
  }

  const std::vector<std::string>& later_volumes() const { return context_.later_volumes; }

  std::optional<SourceEntry> next() override {
    std::optional<SourceEntry> entry;
    minding_volumes([&] {
      if (!std::exchange(started_, true)) tell_of_start();
      while (!(reader_ && (entry = reader_->next())) && open_following()) continue;
    });
    return entry;
  }

  void copy_data(Staging& staging, uint32_t file) override {
    minding_volumes([&] { reader_->copy_data(staging, file); });
  }

  bool links_share_late_data() const override {
    return reader_ && reader_->links_share_late_data();
  }

 private:
  void minding_volumes(const std::function<void()>& work) const {
    try {
      work();
    } catch (const CutShort&) {
      if (context_.next_volume.empty()) throw;
      refuse_missing_volume(context_.name, context_.next_volume);
    }
  }

  ByteStream& top() const { return *layers_.back(); }

  // Formats with an index need to seek.
  JoinedStream& seekable_top() {
    if (dynamic_cast<JoinedStream*>(&top()) == nullptr)
      layers_.back() = JoinedStream::spooled(top());
    return dynamic_cast<JoinedStream&>(top());
  }

  bool enter_compressor() {
    StreamPtr inner = layers_.size() <= kMostCompressors ? decompressed(layers_.back()) : nullptr;
    if (!inner || inner == layers_.back()) return false;
    layers_.push_back(std::move(inner));
    return true;
  }

  // A disc image may start with bytes that look like compressed data.
  Identity enter_compressors() {
    Identity identity = identify(top().peek(kIdentifyingBytes));
    while (identity.kind == ArchiveKind::unknown && enter_compressor())
      identity = identify(top().peek(kIdentifyingBytes));
    return identity;
  }

  std::unique_ptr<Source> reader_for(ArchiveKind kind) {
    switch (kind) {
      case ArchiveKind::tar:
        return read_tar(context_, layers_.back());
      case ArchiveKind::cpio:
        return read_cpio(context_, layers_.back());
      case ArchiveKind::zip:
        return read_zip(context_, seekable_top());
      case ArchiveKind::seven_zip:
        return read_seven_zip(context_, seekable_top());
      case ArchiveKind::rar:
        return read_rar(context_, seekable_top());
      case ArchiveKind::iso:
        return read_iso(context_, seekable_top());
      default:
        return nullptr;
    }
  }

  void open_first() {
    Identity identity = enter_compressors();
    const ConstBytes peeked = top().peek(kIdentifyingBytes);
    const Buffer start(peeked.begin(), peeked.end());
    if (identity.kind == ArchiveKind::unknown && starts_as_empty_tar(start)) return;
    if (identity.kind == ArchiveKind::unknown) refuse_if_image(context_.name, start);
    if (identity.kind == ArchiveKind::unknown || identity.kind == ArchiveKind::program)
      identity = look_behind_start(identity.kind == ArchiveKind::program);
    if (identity.kind == ArchiveKind::foreign)
      refuse_unsupported(context_.name, fmt::format("is {}", identity.what), identity.command);
    reader_ = reader_for(identity.kind);
    if (!reader_) refuse_non_archive(context_.name, start);
    starts_as_tar_ = identity.kind == ArchiveKind::tar && layers_.size() == 1;
  }

  // Only what is no archive by its start is searched for one: a zip by its end, any in a program.
  Identity look_behind_start(bool is_program) {
    if (!is_program && dynamic_cast<JoinedStream*>(&top()) == nullptr) return {};
    JoinedStream& file = seekable_top();
    std::optional<uint64_t> start = start_of_final_zips(file);
    if (is_program) {
      const Buffer program =
          file.read_at(0, std::min(start.value_or(file.size()), kLongestProgram));
      if (const size_t at = archive_in_program(program); at < program.size()) start = at;
    }
    if (!start) return {};
    if (!is_program || *start > kLongestProgram) before_ = file.slice({0, *start});
    file.seek(*start);
    return identify(file.peek(kIdentifyingBytes));
  }

  // Not before its turn, because a source is opened once just to check it.
  void tell_of_start() {
    Reporter& reporter = context_.reporter;
    if (before_) account_for(*before_, "before its zip", reporter);
    if (!later_volumes().empty()) {
      reporter.report(
          Severity::hint,
          fmt::format("{}: is read with {}, up to '{}'", context_.name,
                      format_count(later_volumes().size(), "more volume"), later_volumes().back()));
    }
    // A piece that happens to start at a header looks like a whole tar.
    const std::string first = first_piece_name(context_.name);
    if (starts_as_tar_ && first != context_.name && first.find(".tar.") != std::string::npos &&
        !is_regular_file(first)) {
      reporter.report(
          Severity::loss,
          fmt::format("{}: is named as one volume of several, and '{}' is missing; give "
                      "that for the earlier files",
                      context_.name, first));
    }
  }

  bool open_following() {
    reader_.reset();
    while (!layers_.empty()) {
      top().skip_zeros();
      const size_t depth = layers_.size();
      reader_ = reader_for(enter_compressors().kind);
      if (reader_) return true;
      if (layers_.size() > depth) continue;
      account_for(top(), depth == 1 ? "after its end" : "after its end once it is decompressed",
                  context_.reporter);
      layers_.pop_back();
    }
    return false;
  }

  ArchiveContext context_;
  std::vector<StreamPtr> layers_;  // the source, and what each compressor in turn makes of it
  std::unique_ptr<Source> reader_;
  JoinedPtr before_;
  bool starts_as_tar_ = false;
  bool started_ = false;
};

bool may_have_later_volumes(const std::string& path) {
  std::vector<std::string> names = next_rar_names(path);
  for (std::string& name : next_tar_names(path)) names.push_back(std::move(name));
  return is_regular_file(path) && std::any_of(names.begin(), names.end(), is_regular_file);
}

}  // namespace

std::unique_ptr<Source> open_archive(const std::string& path, const SourceOptions& options,
                                     Reporter& reporter) {
  return std::make_unique<ArchiveSource>(open_split_set(path), options, reporter);
}

std::vector<std::string> without_later_volumes(std::vector<std::string> sources) {
  if (sources.size() < 2) return sources;
  std::set<std::pair<dev_t, ino_t>> later;
  const auto is_later = [&](const std::string& path) {
    const std::optional<FileStatus> status = path == "-" ? std::nullopt : status_of(path);
    return status && later.contains({status->st_dev, status->st_ino});
  };
  Reporter silent;
  for (const std::string& path : sources) {
    if (path == "-" || is_later(path) || !may_have_later_volumes(path)) continue;
    try {
      const ArchiveSource source(open_split_set(path), {}, silent);
      for (const std::string& volume : source.later_volumes()) {
        if (const std::optional<FileStatus> status = status_of(volume))
          later.emplace(status->st_dev, status->st_ino);
      }
    } catch (const LaterVolume&) {
      continue;  // x.r00 sorts before x.rar
    }
  }
  std::erase_if(sources, is_later);
  return sources;
}

}  // namespace omfs
