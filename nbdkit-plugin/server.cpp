#include "nbdkit-plugin/server.h"

#define NBDKIT_API_VERSION 2
#include <malloc.h>
#include <nbdkit-plugin.h>

#include "engine/base/text.h"
#include "translator/image/image.h"

namespace omfs {

void log_error(std::string_view message) noexcept {
  try {
    nbdkit_error("%s", printable(message).c_str());
  } catch (const std::bad_alloc&) {
    nbdkit_error("out of memory");
  }
}

Options Server::options() {
  const Options own{
      {"file", "IMAGE", "a file, a block device or an NBD URI (required)",
       [this](std::string_view value) {
         if (!image_.empty())
           throw UsageError("the image is already '{}'; write a switch as name=true", image_);
         image_ = value;
       }},
      {"view", "VIEW", "the default export: fat, fat32, exfat or tar (fat)",
       [this](std::string_view value) {
         if (!is_view_name(value)) throw UsageError("give fat, fat32, exfat or tar");
         view_ = value;
       }},
  };
  Options all = join({own, fat_options(fat_), reading_options(reading_)});
  for (Option& option : all) {
    if (option.value_name.empty()) option.value_name = "true";
  }
  return all;
}

const char* Server::help() {
  static const std::string text =
      describe_options(Server().options(), "") +
      "\nExample:\n  nbdkit -i 127.0.0.1 omfs file=karma.img library=true";
  return text.c_str();
}

std::string Server::dump() {
  return fmt::format("omfs_views={} {} {} {}\n", kViewNames[0], kViewNames[1], kViewNames[2],
                     kViewNames[3]);
}

void Server::configure(std::string_view key, std::string_view value) {
  apply_option(options(), "", key, value);
}

void Server::check_configuration() const {
  if (image_.empty()) throw UsageError("no image is given; add file=IMAGE");
}

void Server::start() {
  Tree tree = open_tree(open_image(image_, reading_, *this), reading_, *this);
  views_ = std::make_unique<Views>(std::move(tree), reading_, fat_, static_cast<Reporter&>(*this));
  report_all_notes(*views_->listing(), MissingBytes::report, *this);
  open(view_);
  console_.clear_progress();
  started_ = true;
}

ViewPtr Server::open(const std::string& name) {
  ViewPtr view = views_->get(name.empty() ? view_ : name);
  // The server runs for long, and glibc would keep what reading and planning have freed.
  if (views_->has_planned_anew()) malloc_trim(0);
  return view;
}

std::vector<Server::Export> Server::exports() {
  std::vector<Export> all{
      {"fat", "a FAT32 disk if everything fits, and an exFAT disk if not"},
      {"fat32", "a FAT32 disk"},
      {"exfat", "an exFAT disk"},
      {"tar", "a tar archive"},
  };
  // A client that lists exports opens each, and gives up at one that is refused.
  std::erase_if(all, [this](const Export& each) {
    try {
      open(each.name);
      return false;
    } catch (const DoesNotFit&) {
      return true;
    }
  });
  return all;
}

void Server::report(Severity severity, const std::string& message) {
  if (!started_ && severity != Severity::loss) return console_.report(severity, message);
  console_.clear_progress();
  log_error(severity == Severity::loss ? message : "warning: " + message);
}

}  // namespace omfs
