#include "translator/import/archive/identify.h"

#include <array>

#include "translator/import/archive/rar_block.h"
#include "translator/import/archive/refusals.h"
#include "translator/import/archive/stored_checksum.h"
#include "translator/import/archive/tar_headers.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;
constexpr size_t kDescriptorsAt = 32 * kKiB;
constexpr size_t kDescriptorSize = 2 * kKiB;
constexpr std::string_view kSevenZipMagic = "7z\xBC\xAF\x27\x1C";
constexpr std::string_view kCabMagic = "MSCF\0\0\0\0"sv;

struct Signature {
  size_t offset;
  std::string_view magic;
  Identity identity;
};

constexpr Identity readable(ArchiveKind kind) { return {kind, {}, {}}; }
constexpr Identity foreign(std::string_view what, std::string_view command = kSevenZipCommand) {
  return {ArchiveKind::foreign, what, command};
}

// A disc image may start with anything, so it comes before the short signatures.
constexpr auto kSignatures = std::to_array<Signature>({
    {0, "PK\x03\x04", readable(ArchiveKind::zip)},
    {0, "PK\x05\x06", readable(ArchiveKind::zip)},
    {0, "PK\x06\x06", readable(ArchiveKind::zip)},
    {0, "PK\x07\x08", readable(ArchiveKind::zip)},
    {0, "PK00PK", readable(ArchiveKind::zip)},
    {0, kSevenZipMagic, readable(ArchiveKind::seven_zip)},
    {0, kRar4Magic, readable(ArchiveKind::rar)},
    {0, kRar5Magic, readable(ArchiveKind::rar)},
    {0, "07070", readable(ArchiveKind::cpio)},
    {0, "070727", readable(ArchiveKind::cpio)},
    {0, kCabMagic, foreign("a cab archive")},
    {0, "!<arch>\n", foreign("an ar archive or a Debian package")},
    {0, "xar!", foreign("a xar archive")},
    {0, "\xED\xAB\xEE\xDB", foreign("an rpm package")},
    {0, "MSWIM\0"sv, foreign("a WIM image")},
    {0, "hsqs", foreign("a SquashFS image")},
    {0, "\xD0\xCF\x11\xE0", foreign("an MSI or other compound file")},
    {0, "RE~^", foreign("a rar of version 1.4", kUnarCommand)},
    {0, "SIT!", foreign("a StuffIt archive", kUnarCommand)},
    {0, "StuffIt", foreign("a StuffIt archive", kUnarCommand)},
    {0, "ZOO ", foreign("a zoo archive", kUnarCommand)},
    {0, "WARC/", foreign("a WARC archive", kUnarCommand)},
    {7, "**ACE**", foreign("an ACE archive", kUnarCommand)},
    {0, "\x89LZO", foreign("compressed with lzop", "lzop -d -punpacked")},
    {0, "LRZI", foreign("compressed with lrzip", "lrzip -d -O unpacked")},
    {0, "\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0"sv, foreign("a raw CD image", kUnarCommand)},
    {kDescriptorsAt + 1, "CD001", readable(ArchiveKind::iso)},
    {2, "-lh", foreign("an LHA archive")},
    {2, "-lz", foreign("an LHA archive")},
    {0, "\x60\xEA", foreign("an ARJ archive")},
    {0, "\xC7\x71", readable(ArchiveKind::cpio)},
    {0, "\x71\xC7", readable(ArchiveKind::cpio)},
    {0, "MZ", readable(ArchiveKind::program)},
    {0, "\177ELF", readable(ArchiveKind::program)},
});

}  // namespace

Identity identify(ConstBytes start) {
  if (starts_as_tar(start)) return readable(ArchiveKind::tar);
  for (const Signature& signature : kSignatures) {
    if (has_text_at(start, signature.offset, signature.magic)) return signature.identity;
  }
  return has_udf(start) ? foreign("a UDF image") : Identity{};
}

// The program's own code holds the signatures too, but no header after them.
size_t archive_in_program(ConstBytes program) {
  for (size_t at = 0; at + 32 <= program.size(); ++at) {
    const ConstBytes rest = program.subspan(at);
    if ((rest[0] == 'R' && is_sound_rar(rest)) || (rest[0] == '7' && is_sound_seven_zip(rest)) ||
        (rest[0] == 'M' && has_text_at(rest, 0, kCabMagic) && has_text_at(rest, 24, "\3\1")))
      return at;
  }
  return program.size();
}

bool has_udf(ConstBytes start) {
  for (size_t at = kDescriptorsAt; at < start.size(); at += kDescriptorSize) {
    if (has_text_at(start, at, "\0NSR0"sv)) return true;
  }
  return false;
}

bool is_sound_seven_zip(ConstBytes start) {
  return has_text_at(start, 0, kSevenZipMagic) && start.size() >= 32 &&
         load_le<uint32_t>(start, 8) == crc32_of(start.subspan(12, 20));
}

}  // namespace omfs
