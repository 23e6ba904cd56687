#include "engine/disk/signature.h"

#include <fmt/core.h>

#include <array>

#include "engine/base/text.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;
using Kind = Signature::Kind;

struct Magic {
  size_t offset;
  std::string_view bytes;
  Signature signature;
};

constexpr std::string_view kQemu =
    "qemu-nbd --read-only --persistent --fork --shared=0 --socket=\"$PWD/omfs.sock\" {}";

// nbdkit 1.32 has no filter for zstd, bzip2 or lz4, so those have to be unpacked.
constexpr auto kMagics = std::to_array<Magic>({
    {0, "QFI\xFB", {Kind::wrapped_image, "a qcow2 image", kQemu}},
    {0, "KDMV", {Kind::wrapped_image, "a VMDK image", kQemu}},
    {0, "vhdxfile", {Kind::wrapped_image, "a VHDX image", kQemu}},
    {64, "\x7F\x10\xDA\xBE", {Kind::wrapped_image, "a VDI image", kQemu}},
    {0,
     "\xFD\x37zXZ\0"sv,
     {Kind::wrapped_image, "compressed with xz",
      "nbdkit -r -U omfs.sock --filter=xz file file={}"}},
    {0,
     "\x1F\x8B\x08",
     {Kind::wrapped_image, "compressed with gzip",
      "nbdkit -r -U omfs.sock --filter=gzip file file={}"}},
    {0,
     "\x28\xB5\x2F\xFD",
     {Kind::wrapped_image, "compressed with zstd", "zstd -dc <{} >unpacked.img"}},
    {0, "BZh", {Kind::wrapped_image, "compressed with bzip2", "bzip2 -dc <{} >unpacked.img"}},
    {0,
     "\x04\x22\x4D\x18",
     {Kind::wrapped_image, "compressed with lz4", "lz4 -dc <{} >unpacked.img"}},
    {257, "ustar", {Kind::archive, "a tar archive", ""}},
    {0, "PK\x03\x04", {Kind::archive, "a zip archive", ""}},
    {0, "7z\xBC\xAF\x27\x1C", {Kind::archive, "a 7z archive", ""}},
    {0, "Rar!\x1A\x07", {Kind::archive, "a rar archive", ""}},
    {0, "07070", {Kind::archive, "a cpio archive", ""}},
    {32769, "CD001\x01", {Kind::archive, "an ISO 9660 image", ""}},
    {82, "FAT32   ", {Kind::filesystem, "a FAT filesystem", ""}},
    {54, "FAT1", {Kind::filesystem, "a FAT filesystem", ""}},
    {3, "EXFAT   ", {Kind::filesystem, "an exFAT filesystem", ""}},
    {3, "NTFS    ", {Kind::filesystem, "an NTFS filesystem", ""}},
    {0, "XFSB", {Kind::filesystem, "an XFS filesystem", ""}},
    {1080, "\x53\xEF\x01\0"sv, {Kind::filesystem, "an ext filesystem", ""}},
    {4086, "SWAPSPACE2", {Kind::filesystem, "Linux swap space", ""}},
});

}  // namespace

std::optional<Signature> recognise(const Device& device, uint64_t offset) {
  Buffer start(33 * kKiB);
  device.read_around_errors(offset, start);
  for (const Magic& magic : kMagics) {
    if (has_text_at(start, magic.offset, magic.bytes)) return magic.signature;
  }
  return std::nullopt;
}

std::string explain(const Signature& signature, const std::string& path) {
  if (signature.kind == Kind::archive) {
    return fmt::format("{}: is {}, not an OMFS image; omfs-import makes an image from it", path,
                       signature.description);
  }
  if (signature.kind == Kind::filesystem) {
    return fmt::format(
        "{}: holds {}, not OMFS; if it was formatted over OMFS, try omfs-export --salvage", path,
        signature.description);
  }
  const std::string command = fmt::format(fmt::runtime(signature.server), shell_quoted(path));
  if (signature.server.find("omfs.sock") == std::string_view::npos) {
    return fmt::format("{}: is {}, which cannot be read in place; unpack it with: {}", path,
                       signature.description, command);
  }
  return fmt::format(
      "{}: is {}; give 'nbd+unix:///?socket=omfs.sock' as the image, after serving it with: {}",
      path, signature.description, command);
}

}  // namespace omfs
