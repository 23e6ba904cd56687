#include "engine/base/error.h"
#include "engine/check/check.h"
#include "engine/disk/internal/open_image.h"
#include "engine/write/repair.h"
#include "translator/host/json.h"
#include "translator/options/reading_options.h"
#include "translator/tools/command.h"

namespace omfs {
namespace {

// fsck(8)'s statuses, which add up.
enum Status { clean = 0, repaired = 1, faults_left = 4, failed = 8, bad_usage = 16 };

struct Request {
  VolumeChoice volume;
  std::string mapfile;
  bool force = false;
  bool repair = false;
  bool only_check = false;
  bool json = false;
};

class ProgressOnly : public Reporter {
 public:
  explicit ProgressOnly(Reporter& shown) : shown_(shown) {}

  void progress(std::string_view activity, uint64_t done, uint64_t total) override {
    shown_.progress(activity, done, total);
  }

 private:
  Reporter& shown_;
};

// What looks like damage may be a newer volume's data, which a repair would overwrite in turn.
bool may_be_written_over(const Catalog& catalog) {
  constexpr std::array kSigns{Fault::superblock,     Fault::root_block, Fault::bad_copy,
                              Fault::checksum,       Fault::lost_inode, Fault::lost_continuation,
                              Fault::unmarked_blocks};
  return std::any_of(kSigns.begin(), kSigns.end(), [&](Fault fault) { return catalog.has(fault); });
}

class Checker {
 public:
  Checker(const Request& request, Console& console) : request_(request), console_(console) {}

  int run(const std::string& image) {
    image_ = open_layered(image, request_.repair ? Access::write : Access::read, request_.mapfile,
                          console_);
    map_misfits_ = console_.losses() != 0;
    const Disk disk = find_volumes(image_, request_.volume, console_);
    int status = console_.losses() == 0 ? clean : faults_left;
    for (const VolumePlace& place : disk.volumes) {
      try {
        status |= check(place);
      } catch (const Error& error) {
        console_.fail(error.what());
        status |= failed;
      }
    }
    if ((status & faults_left) != 0) status &= ~repaired;
    if (request_.json) {
      Json report;
      set_name(report, "image", image, charset_);
      report["status"] = status;
      report["findings"] = std::move(findings_);
      print(to_text(report, 2) + "\n");
    }
    return status;
  }

 private:
  // Shows the findings, and returns how many there are.
  size_t show(const VolumePlace& place, const Catalog& catalog, bool after_repair) {
    console_.clear_progress();
    for (const Finding& finding : catalog.findings) {
      const std::string path =
          (place.number == 0 || request_.volume.number ? "" : fmt::format("/p{}", place.number)) +
          path_of(catalog.entries, finding.entry);
      if (request_.json) {
        Json object{{"volume", place.number == 0 ? Json() : Json(place.number)},
                    {"fault", traits_of(finding.fault).name},
                    {"block", finding.block}};
        set_name(object, "path", path, charset_);
        object["message"] = charset_.to_utf8(finding.text);
        object["after_repair"] = after_repair;
        findings_.push_back(std::move(object));
      } else if (!console_.quiet()) {
        print(printable(fmt::format("{}{} (block {}): {}", after_repair ? "not repaired: " : "",
                                    path, finding.block, finding.text)) +
              "\n");
      }
    }
    flush_output();
    return catalog.findings.size();
  }

  std::string obstacle_to(const Catalog& catalog) const {
    if (map_misfits_) return "the map does not fit the image";
    return obstacle_to_repair(catalog);
  }

  // The same volume, with all that a search of the whole image finds in its place.
  VolumePlace searched(const VolumePlace& place) {
    if (!searched_) {
      VolumeChoice choice = request_.volume;
      choice.number.reset();
      choice.thorough = true;
      ProgressOnly reporter(console_);
      searched_ = find_volumes(image_, choice, reporter);
    }
    for (VolumePlace each : searched_->volumes) {
      if (each.offset != place.offset) continue;
      each.device = place.device;
      each.partition_bytes = place.partition_bytes;
      return each;
    }
    throw Error(
        "{}: is unchanged, because a search shows another volume over it; copy the files "
        "out with omfs-export --salvage",
        place.device->name());
  }

  int check(const VolumePlace& place) {
    Volume volume = open_volume(place, true, console_);
    Catalog catalog = check_volume(volume, Search::held, console_);
    if (request_.repair && !catalog.findings.empty() && obstacle_to(catalog).empty() &&
        (may_be_written_over(catalog) || repair_takes_room(volume, catalog))) {
      volume = open_volume(searched(place), true, console_);
      catalog = check_volume(volume, Search::held, console_);
    }
    const size_t found = show(place, catalog, false);
    const auto conclude = [&](Status status, std::string_view outcome) {
      console_.summarise(
          fmt::format("{}: {}", place.device->name(),
                      found == 0 ? std::string(outcome)
                                 : fmt::format("{}, {}", format_count(found, "fault"), outcome)));
      return status;
    };
    if (found == 0)
      return conclude(clean, fmt::format("clean; {} in {} of {} blocks",
                                         format_count(catalog.entries.size() - 1, "item"),
                                         catalog.claimed.total(), volume.geometry.blocks));
    if (const std::string obstacle = obstacle_to(catalog); !obstacle.empty())
      return conclude(faults_left, "not to be repaired here: " + obstacle);
    if (!request_.repair)
      return conclude(faults_left, "unchanged; -y repairs, best on a copy of the image");
    repair_volume(volume, std::move(catalog), request_.force ? RepairRoom::any : RepairRoom::unused,
                  console_);
    // What the search saw is out of date now.
    const VolumePlace repaired_place{place.number, place.offset, place.device,
                                     place.partition_bytes};
    const size_t left = show(
        place, check_volume(open_volume(repaired_place, true, console_), Search::held, console_),
        true);
    return left == 0 ? conclude(repaired, "all repaired")
                     : conclude(faults_left, fmt::format("{} left after the repair", left));
  }

  const Request& request_;
  Console& console_;
  DevicePtr image_;
  bool map_misfits_ = false;
  std::optional<Disk> searched_;
  Charset charset_{ReadingOptions{}.charset};
  Json findings_ = Json::array();
};

}  // namespace
}  // namespace omfs

// NOLINTNEXTLINE(bugprone-exception-escape): run_command() catches what the lambdas throw
int main(int argc, char** argv) {
  using namespace omfs;
  Request request;
  const Options options{
      switch_option("no", "only check (the default)", request.only_check, 'n'),
      switch_option("yes", "repair", request.repair, 'y'),
      switch_option("preen", "the same", request.repair, 'p'),
      switch_option("auto", "the same", request.repair, 'a'),
      switch_option("force", "repair even if that overwrites what salvage finds", request.force,
                    'f'),
      switch_option("json", "the findings as a JSON object", request.json),
      volume_option(request.volume.number),
      volume_offset_option(request.volume.offset),
      {"mapfile", "FILE", "the GNU ddrescue map of the image",
       [&](std::string_view value) {
         if (value.empty()) throw UsageError("give the map file that GNU ddrescue wrote");
         request.mapfile = value;
       }},
  };
  const auto run = [&](const Operands& operands, Console& console) {
    if (request.repair && request.only_check)
      throw UsageError("-n only checks, and -y, -p and -a repair; give one or the other");
    request.volume.thorough = request.volume.offset.has_value();
    return Checker(request, console).run(operands[0]);
  };
  return run_command(
      {.name = "fsck.omfs",
       .operands = "IMAGE",
       .fewest_operands = 1,
       .most_operands = 1,
       .purpose =
           "Checks the OMFS volumes of an image, and with -y repairs them.\n"
           "The status is 0 if clean, 1 if repaired, 4 if faults are left, and 8 if it failed.",
       .example = "fsck.omfs -y copy-of-karma.img",
       .options = options,
       .run = run,
       .usage_status = bad_usage,
       .failure_status = failed},
      argc, argv);
}
