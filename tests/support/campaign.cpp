#include "tests/support/campaign.h"

#include "engine/check/check.h"
#include "engine/device/internal/gentle_device.h"
#include "engine/device/swapped_device.h"
#include "engine/format/inode.h"
#include "engine/write/repair.h"
#include "tests/support/harm.h"
#include "translator/tree/listing.h"

namespace omfs::test {
namespace {

struct Returned {
  std::string path;
  std::string bytes;
  uint64_t time_ms;
  Origin origin;
  bool is_problem;
};

std::vector<Returned> salvage(const DevicePtr& image, Log& log) {
  ReadingOptions options;
  options.salvage = true;
  std::vector<Returned> files;
  NodePtr root;
  try {
    root = open_tree(image, options, log).root;
  } catch (const Error& error) {
    log.report(Severity::loss, error.what());
    return files;
  }
  const Listing listing(root);
  report_all_notes(listing, MissingBytes::report, log);
  // As for a volume whose start is in doubt, which is said once for all of its files.
  const bool all_in_doubt = log.text.find("every file is wrong") != std::string::npos;
  Model model = model_of_tree(root);
  for (uint32_t item = 1; item < listing.size(); ++item) {
    const Node& node = listing.node(item);
    if (node.is_folder) continue;
    Log own;
    report_notes(listing, item, MissingBytes::report, own);
    files.push_back({listing.path(item), std::move(model[listing.path(item)].bytes), node.time_ms,
                     node.origin, own.losses != 0 || all_in_doubt});
  }
  return files;
}

// Each is padded with zeros, as a file's last one is on the disk. Two volumes may read one sector
// in different byte orders, so the lesser reading stands for both.
void add_sectors(const std::string& bytes, std::set<Buffer>& sectors) {
  for (size_t offset = 0; offset < bytes.size(); offset += kSectorSize) {
    Buffer sector(kSectorSize);
    store_text(sector, 0, std::string_view(bytes).substr(offset, kSectorSize));
    Buffer swapped = sector;
    swap_words(swapped);
    if (!all_zero(sector)) sectors.insert(std::min(sector, swapped));
  }
}

// Throws at one write, as a power cut would.
class StoppingDevice : public DeviceLayer {
 public:
  struct Stopped {};

  StoppingDevice(DevicePtr inner, uint64_t writes) : DeviceLayer(std::move(inner)), left_(writes) {}

 protected:
  void do_write(uint64_t offset, ConstBytes bytes) override {
    if (left_-- == 0) throw Stopped();
    DeviceLayer::do_write(offset, bytes);
  }

 private:
  uint64_t left_;
};

// Returns whether it repaired anything.
bool repair_disk(const DevicePtr& image) {
  Reporter silent;
  bool repaired = false;
  try {
    for (const VolumePlace& place : find_volumes(image, {{}, {}, true}, silent).volumes) {
      const Volume volume = open_volume(place, true, silent);
      Catalog catalog = check_volume(volume, Search::held, silent);
      if (catalog.findings.empty() || !obstacle_to_repair(catalog).empty()) continue;
      repair_volume(volume, std::move(catalog), silent);
      repaired = true;
    }
  } catch (const Error&) {
    // It may refuse.
  }
  return repaired;
}

class Trial {
 public:
  Trial(uint64_t seed, Outcome& outcome)
      : seed_(seed),
        outcome_(outcome),
        random_(seed),
        disk_(used_disk(random_)),
        harm_(do_harm(disk_, seed % kHarms.size(), random_)) {}

  void run() {
    const auto failing = std::make_shared<FailingDevice>(disk_.image, harm_.bad);
    files_ = salvage(std::make_shared<GentleDevice>(failing, failing, kSectorSize), log_);
    outcome_.said = harm_.story + "\n" + log_.text;
    if (failing->most_reads_of_a_bad_sector() > 3) fail("a bad sector was read too often");
    for (const Version& version : disk_.versions) look_for(version);
    for (const Returned& file : files_) {
      if (file.origin != Origin::carved) judge(file);
    }
    if (harm_.bad.empty()) try_repair();
  }

 private:
  void fail(const std::string& what) {
    outcome_.failures.push_back(fmt::format("seed {}: {}", seed_, what));
  }

  std::optional<std::string> read(std::span<const Range> parts, ByteOrder order) const {
    std::string text;
    for (const Range part : parts) {
      Buffer bytes(round_up(part.length, 4));
      if (harm_.bad.intersects(part) || !disk_.image->try_read(part.start, bytes))
        return std::nullopt;
      if (order == ByteOrder::swapped) swap_words(bytes);
      text += text_of(bytes).substr(0, part.length);
    }
    return text;
  }

  bool is_its_inode(const Version& version, Range copy) const {
    const std::optional<std::string> text = read({&copy, 1}, version.order);
    const std::optional<Inode> inode = text ? decode_inode(bytes_of(*text)) : std::nullopt;
    return inode && checksums_match(bytes_of(*text)) && inode->time_ms == version.time_ms;
  }

  void look_for(const Version& version) {
    if (version.continued || read(version.data, version.order) != version.bytes) return;
    const auto copies = std::count_if(version.inode.begin(), version.inode.end(),
                                      [&](Range copy) { return is_its_inode(version, copy); });
    const bool back = std::any_of(files_.begin(), files_.end(), [&](const Returned& file) {
      return copies == 0 ? file.bytes.starts_with(version.bytes)
                         : file.time_ms == version.time_ms && file.bytes == version.bytes;
    });
    if (copies == 0) {
      if (version.deleted || !version.is_media || version.data.size() != 1) return;
      ++outcome_.inodeless;
      outcome_.carved += back ? 1 : 0;
      return;
    }
    ++outcome_.surviving;
    outcome_.returned += back ? 1 : 0;
    // Single copies cannot always show where their volume starts, but that must be said.
    if (!back && (copies > 1 || log_.losses == 0))
      fail(fmt::format("the file of time {} survives, and is not returned", version.time_ms));
  }

  bool differs_only_where_zeroed(const Version& version, const std::string& bytes) const {
    return bytes.size() == version.bytes.size() &&
           std::any_of(version.data.begin(), version.data.end(),
                       [&](Range part) { return harm_.zeroed.intersects(part); }) &&
           std::equal(bytes.begin(), bytes.end(), version.bytes.begin(),
                      [](char got, char wanted) { return got == wanted || got == 0; });
  }

  void judge(const Returned& file) {
    const uint64_t index = file.time_ms / 1000 - 1;
    if (index >= disk_.versions.size()) {
      if (!file.is_problem) fail(file.path + " was never written");
      return;
    }
    const Version& version = disk_.versions[index];
    if (version.deleted && file.path.find("lost+found/") == std::string::npos)
      fail(file.path + " was deleted, and passes as live");
    if (file.bytes == version.bytes) return;
    if (file.is_problem) {
      ++outcome_.wrong_named;
    } else if (differs_only_where_zeroed(version, file.bytes) ||
               std::any_of(version.data.begin(), version.data.end(),
                           [&](Range part) { return harm_.unexplained.intersects(part); }) ||
               (version.deleted && file.origin == Origin::deleted)) {
      ++outcome_.undetectable;
    } else {
      fail(file.path + " is wrong, and is no problem");
    }
  }

  // A carved piece has no true end, so other files may take its blocks over. Then each of its
  // sectors must be in one of them, and a tune or video that it gave whole must still be whole.
  bool is_in_other_files(const Returned& piece, std::span<const Returned> files) const {
    std::set<Buffer> wanted;
    std::set<Buffer> present;
    add_sectors(piece.bytes, wanted);
    for (const Returned& file : files) add_sectors(file.bytes, present);
    const auto stays_whole = [&](const Version& version) {
      return !version.is_media || !piece.bytes.starts_with(version.bytes) ||
             std::any_of(files.begin(), files.end(), [&](const Returned& file) {
               return file.bytes.starts_with(version.bytes);
             });
    };
    return std::includes(present.begin(), present.end(), wanted.begin(), wanted.end()) &&
           std::all_of(disk_.versions.begin(), disk_.versions.end(), stays_whole);
  }

  // Bytes that were wrong because the volume's own metadata lies in them may change with it.
  void expect_nothing_lost(std::string_view when) {
    Log log;
    const std::vector<Returned> after = salvage(disk_.image, log);
    outcome_.said += fmt::format("\nafter {}:\n{}", when, log.text);
    for (const Returned& file : files_) {
      const uint64_t index = file.time_ms / 1000 - 1;
      const bool matters =
          file.origin == Origin::carved || !file.is_problem ||
          (index < disk_.versions.size() && disk_.versions[index].bytes == file.bytes);
      if (!matters || std::any_of(after.begin(), after.end(),
                                  [&](const Returned& each) { return each.bytes == file.bytes; }))
        continue;
      if (file.origin == Origin::carved && is_in_other_files(file, after)) {
        ++outcome_.regrouped;
      } else {
        fail(fmt::format("{} is lost after {}", file.path, when));
      }
    }
    for (const Returned& file : after) {
      const uint64_t index = file.time_ms / 1000 - 1;
      if (index < disk_.versions.size() && disk_.versions[index].deleted &&
          file.path.find("lost+found/") == std::string::npos)
        fail(fmt::format("{} was deleted, and passes as live after {}", file.path, when));
    }
  }

  void try_repair() {
    try {
      if (!repair_disk(std::make_shared<StoppingDevice>(disk_.image, random_.below(40)))) return;
    } catch (const StoppingDevice::Stopped&) {
      expect_nothing_lost("a stopped repair");
      repair_disk(disk_.image);
    }
    ++outcome_.repairs;
    expect_nothing_lost("the repair");
    if (repair_disk(disk_.image)) fail("the repair left faults");
  }

  uint64_t seed_;
  Outcome& outcome_;
  Random random_;
  UsedDisk disk_;
  Harm harm_;
  Log log_;
  std::vector<Returned> files_;
};

}  // namespace

void run_trial(uint64_t seed, Outcome& outcome) { Trial(seed, outcome).run(); }

}  // namespace omfs::test
