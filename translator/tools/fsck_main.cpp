#include "engine/base/error.h"
#include "engine/check/check.h"
#include "engine/device/open_device.h"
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
  bool repair = false;
  bool only_check = false;
  bool json = false;
};

class Checker {
 public:
  Checker(const Request& request, Console& console) : request_(request), console_(console) {}

  int run(const std::string& image) {
    const Disk disk =
        find_volumes(open_device(image, request_.repair ? Access::write : Access::read),
                     request_.volume, console_);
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

  int check(const VolumePlace& place) {
    const Volume volume = open_volume(place, true, console_);
    Catalog catalog = check_volume(volume, Search::held, console_);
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
    if (const std::string obstacle = obstacle_to_repair(catalog); !obstacle.empty())
      return conclude(faults_left, "not to be repaired here: " + obstacle);
    if (!request_.repair)
      return conclude(faults_left, "unchanged; -y repairs, best on a copy of the image");
    repair_volume(volume, std::move(catalog), console_);
    const size_t left =
        show(place, check_volume(open_volume(place, true, console_), Search::held, console_), true);
    return left == 0 ? conclude(repaired, "all repaired")
                     : conclude(faults_left, fmt::format("{} left after the repair", left));
  }

  const Request& request_;
  Console& console_;
  Charset charset_{ReadingOptions{}.charset};
  Json findings_ = Json::array();
};

}  // namespace
}  // namespace omfs

// NOLINTNEXTLINE(bugprone-exception-escape): run_command() catches what the lambdas throw
int main(int argc, char** argv) {
  using namespace omfs;
  Request request;
  bool always = false;
  const Options options{
      switch_option("no", "only check (the default)", request.only_check, 'n'),
      switch_option("yes", "repair", request.repair, 'y'),
      switch_option("preen", "the same", request.repair, 'p'),
      switch_option("auto", "the same", request.repair, 'a'),
      switch_option("force", "accepted for fsck(8); the check is always made", always, 'f'),
      switch_option("json", "the findings as a JSON object", request.json),
      volume_option(request.volume.number),
      volume_offset_option(request.volume.offset),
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
