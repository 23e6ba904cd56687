#include "translator/import/archive/archive_reader.h"

namespace omfs {
namespace {

// libarchive tells the kinds of trouble apart only in words.
bool mentions(const std::string& message, std::initializer_list<std::string_view> phrases) {
  const std::string lower = ascii_lower(message);
  return std::any_of(phrases.begin(), phrases.end(), [&](std::string_view phrase) {
    return lower.find(phrase) != std::string::npos;
  });
}

}  // namespace

ArchiveReader::ArchiveReader(ArchiveContext& context, StreamPtr stream, const Format& format)
    : context_(context), feed_(std::move(stream)), format_(format) {
  format.support(feed_.handle());
  const std::string_view charset = context.charset.empty() ? format.usual_charset : context.charset;
  if (!charset.empty()) charset_.emplace(std::string(charset));
}

void ArchiveReader::report(Severity severity, std::string_view text) const {
  context_.reporter.report(severity, fmt::format("{}: {}", context_.name, text));
}

void ArchiveReader::show_progress(std::optional<uint64_t> position) const {
  const JoinedStream* file = feed_.seekable();
  if (file == nullptr) file = dynamic_cast<const JoinedStream*>(context_.input.get());
  context_.reporter.progress(
      "importing",
      position.value_or(file != nullptr ? file->position() : context_.input->position()),
      file != nullptr ? file->size() : 0);
}

void ArchiveReader::damaged(std::string_view cause) const {
  explain_damage();
  refuse_damaged(context_.name, path_, cause, feed_.starved());
}

void ArchiveReader::fail() const {
  feed_.rethrow();
  const std::string cause = error_of(feed_.handle());
  if (mentions(cause, {"encrypt", "crypto"}) ||
      (!feed_.starved() && archive_error_string(feed_.handle()) == nullptr &&
       archive_read_has_encrypted_entries(feed_.handle()) > 0))
    refuse_encrypted(context_.name, "", format_.command);
  if (mentions(cause, {"support", "codec id", "out-of-order", "host os", "too long"})) {
    refuse_unsupported(
        context_.name,
        fmt::format("uses a method or feature{} ({})",
                    path_.empty() ? "" : fmt::format(" at or after '{}'", path_), cause),
        format_.command);
  }
  damaged(cause);
}

bool ArchiveReader::read_header() {
  if (!std::exchange(opened_, true) && feed_.open() != ARCHIVE_OK) fail();
  const int result = archive_read_next_header(feed_.handle(), &entry_);
  feed_.rethrow();
  // A name that cannot be recoded keeps its bytes, and OMFS has no access lists.
  if (result < ARCHIVE_OK &&
      !(result == ARCHIVE_WARN &&
        mentions(error_of(feed_.handle()), {"be converted", " acl ", "schily.acl"})))
    fail();
  return result != ARCHIVE_EOF;
}

void ArchiveReader::resume_as(int format_code) {
  entry_ = nullptr;
  opened_ = false;
  feed_.start_afresh();
  if (archive_read_set_format(feed_.handle(), format_code) != ARCHIVE_OK) fail();
}

std::optional<SourceEntry> ArchiveReader::next() {
  // libarchive leaves names alone only in the C locale.
  std::optional<Utf8Locale> locale;
  if (format_.recodes_names) locale.emplace();
  if (!read_header()) {
    finish();
    return std::nullopt;
  }
  checksum_.reset();
  encrypted_ = archive_entry_is_data_encrypted(entry_) != 0;
  SourceEntry entry = describe_entry();
  amend(entry);
  path_ = entry.path;
  show_progress();
  return entry;
}

std::string ArchiveReader::decode(const char* text) const {
  return charset_ ? charset_->to_utf8(text) : text;
}

SourceEntry ArchiveReader::describe_entry() const {
  SourceEntry entry;
  const char* path = archive_entry_pathname(entry_);
  if (path == nullptr) path = archive_entry_pathname_utf8(entry_);
  if (path != nullptr) entry.path = decode(path);
  entry.name_normalised = normalises_names();
  if (archive_entry_mtime_is_set(entry_) != 0)
    entry.time_ms =
        to_milliseconds({archive_entry_mtime(entry_), archive_entry_mtime_nsec(entry_)});
  const mode_t type = archive_entry_filetype(entry_);
  const char* target = archive_entry_hardlink(entry_);
  entry.has_data = archive_entry_size(entry_) > 0;
  if (type == AE_IFDIR ||
      (entry.path.ends_with('/') && !entry.has_data && archive_entry_size_is_set(entry_) != 0)) {
    entry.kind = SourceEntry::Kind::folder;
  } else if (type != AE_IFREG && type != 0) {
    entry.kind = SourceEntry::Kind::other;
    entry.detail = why_left_out(type);
  } else if (target != nullptr) {
    entry.kind = SourceEntry::Kind::hard_link;
    entry.detail = decode(target);
  }
  return entry;
}

uint64_t ArchiveReader::stated_size() const {
  return static_cast<uint64_t>(std::max<la_int64_t>(archive_entry_size(entry_), 0));
}

bool ArchiveReader::next_block(ConstBytes& bytes, uint64_t& offset) {
  const void* data = nullptr;
  size_t length = 0;
  la_int64_t position = 0;
  const int result = archive_read_data_block(feed_.handle(), &data, &length, &position);
  if (result != ARCHIVE_OK && result != ARCHIVE_EOF) fail();
  bytes = {static_cast<const uint8_t*>(data), length};
  offset = static_cast<uint64_t>(position);
  return result == ARCHIVE_OK || length != 0;
}

// The offsets that libarchive gives are not all to be trusted, and only a tar needs them.
void ArchiveReader::copy_data(Staging& staging, uint32_t file) {
  if (encrypted_) refuse_encrypted(context_.name, path_, format_.command);
  const uint64_t stated = stated_size();
  staging.expect(file, stated);
  const Entry& staged = staging.entries()[file];
  ConstBytes bytes;
  uint64_t offset = 0;
  // A rar's decoder may run on past the file's end, and then faults its own CRC.
  while (!(checksum_ && staged.size == stated) && next_block(bytes, offset)) {
    if (checksum_) {
      bytes = bytes.first(std::min(bytes.size(), stated - staged.size));
      checksum_->add(bytes);
    }
    if (!bytes.empty()) staging.append(file, bytes);
    show_progress();
  }
  if (staged.size < stated && rest_is_zeros(staged.size))
    staging.append_zeros(file, stated - staged.size);
  if (staged.size < stated || (staged.size > stated && stated != 0))
    damaged(fmt::format("it has {} bytes, and states {}", staged.size, stated));
  if (checksum_ && !checksum_->matches()) damaged("its CRC does not match");
}

}  // namespace omfs
