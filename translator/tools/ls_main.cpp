#include "engine/base/error.h"
#include "engine/base/time.h"
#include "translator/host/json.h"
#include "translator/image/image.h"
#include "translator/tools/command.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

struct Request {
  ReadingOptions reading;
  bool long_form = false;
  bool recursive = false;
  bool json = false;
};

std::string mode_letters(bool is_folder, uint32_t mode) {
  std::string letters = is_folder ? "drwxrwxrwx" : "-rwxrwxrwx";
  for (size_t bit = 0; bit < 9; ++bit) {
    if ((mode >> bit & 1) == 0) letters[9 - bit] = '-';
  }
  return letters;
}

std::string line_for(const Node& node, std::string_view shown, const Request& request) {
  const Ownership& ownership = request.reading.ownership;
  std::string name = printable(shown) + (node.is_folder ? "/\n" : "\n");
  if (!request.long_form) return name;
  return fmt::format("{} {}/{} {:>12} {} {}",
                     mode_letters(node.is_folder, ownership.mode(node.is_folder)),
                     ownership.uid.value_or(0), ownership.gid.value_or(0), node.content.size(),
                     format_time(node.time_ms), name);
}

Json json_for(const Node& node, std::string_view path, const Charset& charset) {
  Json object;
  set_name(object, "path", path, charset);
  set_name(object, "name", node.name, charset);
  object["type"] = node.is_folder ? "folder" : "file";
  object["size"] = node.content.size();
  object["mtime_ms"] = node.time_ms;
  return object;
}

void list(const std::string& image, const std::string& path, const Request& request,
          Console& console) {
  const NodePtr root =
      open_tree(open_image(image, request.reading, console), request.reading, console).root;
  const Listing listing(select_paths(root, {&path, 1}, image));
  // Only the folders on the way come before it.
  const auto chosen = static_cast<uint32_t>(follow_path(root, path).size() - 1);
  const bool is_folder = listing.node(chosen).is_folder;
  const size_t prefix = chosen == 0 || !is_folder ? 0 : listing.path(chosen).size() + 1;
  const Charset charset(request.reading.charset);
  console.clear_progress();
  Totals totals;
  for (uint32_t item = 0; item < listing.size(); ++item) {
    if (item > chosen && !request.recursive && listing.parent(item) != chosen) continue;
    report_notes(listing, item, MissingBytes::report, console);
    if (item < chosen || (item == chosen && is_folder)) continue;
    const Node& node = listing.node(item);
    const std::string shown = listing.path(item);
    if (request.json) {
      print((totals.files + totals.folders == 0 ? "[\n" : ",\n") +
            to_text(json_for(node, shown, charset)));
    } else {
      print(
          line_for(node, std::string_view(shown).substr(request.recursive ? 0 : prefix), request));
    }
    totals.count(node.is_folder, node.content.size());
  }
  if (request.json) print(totals.files + totals.folders == 0 ? "[]\n" : "\n]\n");
  flush_output();
  console.summarise(describe(totals));
}

}  // namespace
}  // namespace omfs

int main(int argc, char** argv) {
  using namespace omfs;
  Request request;
  const Options own{
      switch_option("long", "with mode, owner, size and time (UTC)", request.long_form, 'l'),
      switch_option("recursive", "everything below, by its whole path", request.recursive, 'R'),
      switch_option("json", "as a JSON array", request.json),
  };
  const auto run = [&](const Operands& operands, Console& console) {
    list(operands[0], operands.size() > 1 ? operands[1] : "", request, console);
    return std::nullopt;
  };
  return run_command({.name = "omfs-ls",
                      .operands = "IMAGE [PATH]",
                      .fewest_operands = 1,
                      .most_operands = 2,
                      .purpose = "Lists the files of an OMFS volume or disk.",
                      .example = "omfs-ls -lR --library karma.img",
                      .options = join({own, reading_options(request.reading)}),
                      .run = run},
                     argc, argv);
}
