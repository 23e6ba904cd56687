// What lies behind a name or a descriptor: whether two are one, and whether writes arrived.
#pragma once

#include "engine/base/file.h"

namespace omfs {

// Whether writing `output`, which is at or under `where`, may change `input`. Beyond one inode,
// that covers a partition and its disk, a loop device and its file, and one file that a FUSE or
// network filesystem shows under two inode numbers.
bool may_overlap(const FileStatus& output, const FileStatus& input, const std::string& where);

// Throws if so. `input_name` is what the message calls it.
void refuse_overlap(const FileStatus& output, const std::string& output_name,
                    const std::optional<FileStatus>& input, std::string_view input_name,
                    const std::string& where);

// The loop device that `file` is attached as, or an empty string.
std::string loop_device_on(const FileStatus& file);

struct BlockDevice {
  uint64_t size;
  uint32_t sector_size;
};

// Nothing if it is something else.
std::optional<BlockDevice> block_device_of(int fd, std::string_view name);

// A network filesystem may first admit a failed write when a descriptor is closed. This closes
// a copy of `fd`, which has the same effect.
void check_close(int fd, std::string_view name);

// Syncs whatever can be synced, and hears what a close would say. `fd` stays open.
void sync_checked(int fd, std::string_view name);

// Creates omfs-PID-N.partial in `folder`, which is empty or a path with a slash at its end, from
// the folder `at`. `path` gets the one that was free. On failure errno is set.
UniqueFd create_partial(int at, const std::string& folder, mode_t mode, std::string& path);

// Like renameat(), but fails with EEXIST instead of replacing.
int rename_if_free(int at, const std::string& from, const std::string& to);

}  // namespace omfs
