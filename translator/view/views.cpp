#include "translator/view/views.h"

#include "translator/host/charset.h"
#include "translator/tree/renaming.h"
#include "translator/view/fat/fat_names.h"
#include "translator/view/tar/tar_view.h"

namespace omfs {

bool is_view_name(std::string_view name) {
  return std::find(kViewNames.begin(), kViewNames.end(), name) != kViewNames.end();
}

Options fat_options(FatOptions& into) {
  return {
      switch_option("mbr", "give a FAT disk a partition table, as a USB stick has", into.mbr),
      {"label", "TEXT", "the FAT disk's name (the volume's own)",
       [&into](std::string_view value) {
         if (as_fat_label(value) != value)
           throw UsageError("give at most {} characters, without \" * / : < > ? | or a backslash",
                            kLabelUnits);
         into.label = value;
       }},
  };
}

Views::Views(Tree tree, ReadingOptions reading, const FatOptions& fat, Reporter& reporter)
    : tree_(std::move(tree)),
      reading_(std::move(reading)),
      disk_{fat.mbr,
            fat.label.value_or(as_fat_label(
                tree_.label.empty() ? "OMFS" : Charset(reading_.charset).to_utf8(tree_.label)))},
      reporter_(reporter),
      listing_(std::make_shared<Listing>(tree_.root)) {}

ViewPtr Views::get(const std::string& name) {
  if (is_view_name(name)) {
    const std::lock_guard lock(mutex_);
    return planned(name);
  }
  ViewPtr file = view_of_file(tree_.root, name);
  if (!file)
    throw Error("{}: has no export '{}'; ask for fat, fat32, exfat, tar, or the path of a file",
                tree_.image, name);
  return file;
}

ViewPtr Views::planned(std::string_view name) {
  const auto known = planned_.find(name);
  if (known != planned_.end()) return known->second;
  ViewPtr view = planned_.emplace(name, plan(name)).first->second;
  planned_anew_ = true;
  return view;
}

ViewPtr Views::plan(std::string_view name) {
  if (name == "tar") return plan_tar(listing_, reading_.ownership, TarFlavour::ustar);
  if (name == "fat") {
    try {
      return planned("fat32");
    } catch (const DoesNotFit&) {
      return planned("exfat");
    }
  }
  if (!fat_listing_) {
    // A library's folders come from tags, where "Help!" and "HELP!" are one album.
    fat_listing_ = with_names_for(listing_, fat_name_rule(reading_.charset), "FAT", reporter_,
                                  reading_.library ? AlikeFolders::merge : AlikeFolders::number);
  }
  try {
    return name == "fat32" ? plan_fat32(fat_listing_, disk_) : plan_exfat(fat_listing_, disk_);
  } catch (const DoesNotFit& error) {
    throw DoesNotFit("{}: {}; use {} instead", tree_.image, error.what(),
                     name == "fat32" ? "exfat or tar"
                     : disk_.mbr     ? "no mbr, or tar,"
                                     : "tar");
  }
}

}  // namespace omfs
