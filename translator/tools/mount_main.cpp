#include "translator/mount/session.h"
#include "translator/tools/command.h"

int main(int argc, char** argv) {
  using namespace omfs;
  MountRequest request;
  // For `mount -t fuse.omfs`, it is run through a link named omfs.
  request.from_mount_command = argc > 0 && std::string_view(argv[0]).ends_with("omfs");
  std::vector<std::string> lists;
  const Options own{
      switch_option("foreground", "stay until it is unmounted", request.foreground, 'f'),
      {"options", "LIST", "rw, FUSE's options, and any below as name=value",
       [&](std::string_view value) { lists.emplace_back(value); }, 'o'},
  };
  const auto run = [&](const Operands& operands, Console& console) {
    request.image = operands[0];
    request.folder = operands[1];
    for (const std::string& list : lists) apply_mount_options(list, request.options);
    mount_image(request, console);
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-mount",
       .operands = "IMAGE FOLDER",
       .fewest_operands = 2,
       .most_operands = 2,
       .purpose = "Mounts an OMFS volume or disk through FUSE, read-only unless -o rw is given.\n"
                  "'fusermount3 -u FOLDER' unmounts it.",
       .example = "omfs-mount -o library karma.img ~/karma",
       .options = join({own, reading_options(request.options.reading)}),
       .run = run},
      argc, argv);
}
