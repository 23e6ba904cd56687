# shellcheck shell=bash
# What programs expect of a filesystem, having been written for ext4.

mount_new() {
  mkfs.omfs -q --force --size=4M --block-size=2K x.img
  mount_image -o "$1" x.img
}

# mount_new_in_front OPTIONS: leaves the server's process id in $!.
mount_new_in_front() {
  mkfs.omfs -q --force --size=4M x.img
  mkdir -p mnt
  omfs-mount -q -f -o "$1" x.img mnt &
  eventually mountpoint -q mnt
}

test_what_the_kernel_refers_to_outlives_its_name() {
  mount_new rw
  (cd mnt && python3 -) <<'PYTHON'
import os, pathlib
pathlib.Path("name").write_text("old")
pathlib.Path("other").write_text("new")
# An open that loses a race with a rename has looked the file up, and no more.
found = os.open("name", os.O_PATH)
os.rename("other", "name")
pathlib.Path("filler").write_bytes(bytes(9000))
assert os.fstat(found).st_nlink == 0
assert pathlib.Path(f"/proc/self/fd/{found}").read_text() == "old"
os.mkdir("folder")
os.chdir("folder")
os.rmdir("../folder")
assert os.stat(".").st_nlink == 0
os.chdir("..")
PYTHON
  rm mnt/name mnt/filler
  eventually has_every_block_free
}

has_every_block_free() { [[ $(stat -f -c %a mnt) == 2042 ]]; }

test_a_name_that_is_replaced_is_still_listed() {
  mkdir in
  # More than one reply holds, so that the listing is under way.
  (cd in && seq -f '%0250g' 150 | xargs touch)
  omfs-import --size=4M in x.img
  mount_image -o rw x.img
  (cd mnt && python3 -) <<'PYTHON'
import os
names = sorted(os.listdir())
listing = os.scandir()
seen = [next(listing).name]
for name in names[-20:]:
    open("new", "w").close()
    os.rename("new", name)
assert sorted(seen + [entry.name for entry in listing]) == names
PYTHON
}

# write_and_crash OPTIONS FLAG SECONDS: the server dies that long after a write, before any close.
write_and_crash() {
  mount_new_in_front "$1"
  python3 - $! "$2" "$3" <<'PYTHON'
import os, sys, time
file = os.open("mnt/log", os.O_CREAT | os.O_WRONLY | getattr(os, sys.argv[2]))
os.write(file, b"saved")
time.sleep(int(sys.argv[3]))
os.kill(int(sys.argv[1]), 9)
PYTHON
  gives 137 wait $!
  unmount
  fsck.omfs -q x.img
  same "$(content x.img log)" saved
}

test_synchronous_writes_are_saved_when_they_return() {
  for mode in rw rw,direct_io; do
    write_and_crash $mode O_SYNC 0
    write_and_crash $mode O_DSYNC 0
    write_and_crash $mode,sync O_WRONLY 0
  done
}

test_an_open_file_is_saved_within_seconds() {
  write_and_crash rw O_WRONLY 5
}

test_a_mapping_changes_the_time_unless_it_is_set() {
  mount_new rw
  (cd mnt && python3 -) <<'PYTHON'
import mmap, os
def change(byte: int, time: int | None) -> float:
    file = os.open("mapped", os.O_CREAT | os.O_RDWR)
    if time:
        os.ftruncate(file, 1)
    with mmap.mmap(file, 1) as mapping:
        mapping[0] = byte
        if time:
            os.utime(file, (time, time))
    os.close(file)
    return os.stat("mapped").st_mtime
assert change(ord("a"), 10**9) == 10**9
assert change(ord("b"), None) > 10**9
PYTHON
  unmount
  same "$(content x.img mapped)" b
}

test_a_write_that_does_not_fit_is_short() {
  for mode in rw rw,direct_io; do
    mount_new $mode
    gives 1 dd if=/dev/zero of=mnt/filler bs=1M
    says "No space left"
    same "$(stat -f -c %a mnt) $(stat -c %s mnt/filler)" "0 $((2040 * 2048))"
    unmount
    fsck.omfs -q x.img
  done
}

test_a_host_that_refuses_a_write_stops_nothing_else() {
  mkfs.omfs --size=8M x.img
  (ulimit -f 1024 && mount_image -o rw x.img)
  seq 300000 >expected
  gives 1 cp expected mnt/big
  says "File too large"
  cmp -n "$(stat -c %s mnt/big)" expected mnt/big
  rm mnt/big
  echo later >mnt/later
  unmount
  fsck.omfs -q x.img
  same "$(content x.img later)" later
}

test_common_options_are_accepted() {
  make_tree
  omfs-import in x.img
  mount_image -o nosymfollow,kernel_cache,uhelper=udisks2,noatime,max_read=65536,'fsname=my\,karma' x.img
  same "$(findmnt -no SOURCE mnt)" my,karma
  findmnt -no OPTIONS mnt | grep max_read=65536
  diff -r in mnt
  gives 2 mount_image -o sink x.img
}
