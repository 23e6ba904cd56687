#include "translator/host/target.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "engine/device/nbd_device.h"
#include "engine/device/open_device.h"
#include "engine/device/sweep.h"
#include "engine/device/write_behind_device.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"
#include "translator/host/storage.h"

namespace omfs {
namespace {

std::string describe_content(const DevicePtr& device) {
  Buffer sector(kSectorSize);
  if (volume_at(device, 0, false)) return "an OMFS volume";
  if (const std::optional<Signature> signature = recognise(*device)) {
    return signature->kind == Signature::Kind::wrapped_image ? "a packed file"
                                                             : std::string(signature->description);
  }
  return device->try_read(0, sector) && decode_partition_table(sector).kind != TableKind::none
             ? "a partition table"
             : "data";
}

}  // namespace

Target::Target(TargetOptions options, Reporter& reporter)
    : options_(std::move(options)), reporter_(reporter), size_(options_.size) {
  const std::string& image = options_.image;
  if (image == "-")
    throw UsageError(
        "the image cannot be standard output, since a volume is not written in order; name a file");
  const std::optional<FileStatus> status = status_of(image);
  if (status || is_nbd_uri(image) || options_.volume)
    open_existing(status && S_ISREG(status->st_mode));
  if (size_) Builder::check_size(existing_ ? existing_->name() : image, options_.format, *size_);
  if (!size_ && options_.keeps_file)
    throw Error("{}: does not exist or is empty; give --size to make it", image);
  if (existing_) require_consent(status && S_ISREG(status->st_mode));
  if (!in_place_ && !options_.dry_run) file_.emplace(image, existing_ != nullptr);
}

void Target::open_existing(bool is_regular) {
  existing_ = open_device(options_.image, options_.dry_run ? Access::read : Access::write);
  check_sector_size();
  if (options_.volume) existing_ = open_partition(existing_, *options_.volume);
  const uint64_t room = existing_->size();
  was_blank_ = is_blank(*existing_, reporter_);
  const bool is_file = is_regular && !options_.volume;
  in_place_ = !is_file ||
              ((was_blank_ || options_.keeps_file) && room != 0 && size_.value_or(room) == room);
  if (!in_place_) return;
  if (size_ > room)
    throw Error("{}: has {}, less than --size; leave that out to use all of it", existing_->name(),
                format_size(room));
  size_ = size_.value_or(room);
}

void Target::check_sector_size() {
  const std::optional<FilePlace> file = existing_->backing({});
  const std::optional<BlockDevice> device =
      file ? block_device_of(file->fd, options_.image) : std::nullopt;
  if (!device || device->sector_size == kSectorSize) return;
  if (options_.volume) {
    throw Error(
        "{}: has {}-byte sectors, and is unchanged: its partition table may count in those or in "
        "512 bytes; leave out --volume, and name the partition's own device",
        options_.image, device->sector_size);
  }
  if (device->sector_size <= Geometry{}.sysblock_size) return;
  reporter_.report(Severity::warning,
                   fmt::format("{}: has {}-byte sectors, so Linux's driver cannot mount the volume "
                               "there, though omfs-mount can",
                               options_.image, device->sector_size));
}

void Target::require_consent(bool is_regular) {
  if (was_blank_) return;
  const std::optional<Signature> signature =
      is_regular && !options_.keeps_file && !volume_at(existing_, 0, false) ? recognise(*existing_)
                                                                            : std::nullopt;
  if (signature && signature->kind != Signature::Kind::filesystem && !options_.volume) {
    throw Error("{}: is {}, and is not replaced; the image comes last: omfs-import SOURCE... IMAGE",
                options_.image, signature->description);
  }
  if (options_.force) return;
  const std::string state =
      fmt::format("{}: already holds {}", existing_->name(), describe_content(existing_));
  if (options_.confirm) {
    if (!options_.confirm(state))
      throw Error("{}, and is unchanged; answer y, or add --force, to overwrite it", state);
    return;
  }
  const std::string refusal =
      fmt::format("{}; add --force to replace it, or --append to add to a volume", state);
  if (!options_.dry_run) throw Error("{}", refusal);
  reporter_.report(Severity::warning, refusal);
}

Target::~Target() {
  if (!in_place_ || !was_blank_ || !builder_ || finished_size_ != 0 || options_.dry_run) return;
  // A blank file is blank again after a failure, where that takes no time.
  const std::optional<FileStatus> status = status_of(options_.image);
  try {
    if (status && S_ISREG(status->st_mode)) existing_->write_zeros({0, existing_->size()});
  } catch (const Error&) {
    // It has no superblock, so nobody takes it for a volume.
  }
}

Builder& Target::start() {
  if (options_.dry_run) return builder_.emplace(nullptr, options_.format, size_);
  if (!in_place_) {
    file_device_ =
        std::make_shared<FileDevice>(options_.image, duplicate(file_->fd(), options_.image),
                                     size_.value_or(kMaxBlocks * options_.format.block_size));
    return builder_.emplace(std::make_shared<WriteBehindDevice>(file_device_), options_.format,
                            size_);
  }
  builder_.emplace(existing_, options_.format, size_);
  if (was_blank_) return *builder_;
  builder_->invalidate();
  constexpr uint64_t kStep = 64 * kMiB;
  for (uint64_t offset = 0; options_.clear && offset < existing_->size(); offset += kStep) {
    existing_->write_zeros({offset, std::min(kStep, existing_->size() - offset)});
    reporter_.progress("clearing", offset, existing_->size());
  }
  return *builder_;
}

void Target::finish() {
  const uint64_t volume_size = builder_->finish();
  if (file_) {
    file_device_->resize(size_.value_or(volume_size));
    file_->commit();
  } else if (const std::optional<FilePlace> file =
                 existing_ ? existing_->backing({}) : std::nullopt) {
    check_close(file->fd, options_.image);
  }
  finished_size_ = volume_size;
}

}  // namespace omfs
