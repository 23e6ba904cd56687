#include "translator/options/reading_options.h"

#include "engine/base/error.h"
#include "translator/host/charset.h"
#include "translator/options/values.h"

namespace omfs {
namespace {

Option id_option(std::string_view name, std::string_view help, std::optional<uint32_t>& into) {
  return {name, "N", help,
          [&into](std::string_view value) { into = parse_number(value, 0, UINT32_MAX - 1); }};
}

Option mask_option(std::string_view name, std::string_view help, std::optional<uint32_t>& into) {
  return {name, "OCTAL", help, [&into](std::string_view value) { into = parse_mask(value); }};
}

}  // namespace

Option volume_option(std::optional<unsigned>& into) {
  return {"volume", "N", "only partition N of a whole disk",
          [&into](std::string_view value) { into = parse_number(value, 1, 99); }};
}

Option volume_offset_option(std::optional<uint64_t>& into) {
  return {"volume-offset", "SIZE", "the volume starts at this byte",
          [&into](std::string_view value) { into = parse_size(value); }};
}

Option charset_option(std::string_view help, std::string& into) {
  return {"charset", "NAME", help,
          [&into](std::string_view value) { into = Charset(std::string(value)).name(); }};
}

Options reading_options(ReadingOptions& into) {
  return {
      volume_option(into.volume.number),
      volume_offset_option(into.volume.offset),
      switch_option("library", "show music or recordings by their titles", into.library),
      switch_option("salvage", "also search for lost and deleted files", into.salvage),
      switch_option("portable", "names that every system and player takes", into.portable),
      {"mapfile", "FILE", "the GNU ddrescue map of the image",
       [&into](std::string_view value) {
         if (value.empty()) throw UsageError("give the map file that GNU ddrescue wrote");
         into.mapfile = value;
       }},
      charset_option("how to read names that are not UTF-8 (CP1252)", into.charset),
      id_option("uid", "owner of every entry", into.ownership.uid),
      id_option("gid", "group of every entry", into.ownership.gid),
      mask_option("umask", "a mode is 0777 less this mask", into.ownership.umask),
      mask_option("fmask", "the mask for files (133)", into.ownership.fmask),
      mask_option("dmask", "the mask for folders (022)", into.ownership.dmask),
  };
}

}  // namespace omfs
