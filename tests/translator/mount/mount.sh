# shellcheck shell=bash
# Through real FUSE.

test_read_only_unless_asked() {
  sample replaytv-disk
  cp replaytv-disk.img before.img
  mount_image -o uid=12,gid=34,fmask=113,dmask=002 replaytv-disk.img
  has_disk_sums mnt replaytv-disk
  same "$(stat -c '%u %g %a' mnt/p1 "$(find mnt -type f -print -quit)" | xargs)" "12 34 775 12 34 664"
  gives 1 touch mnt/p1/new
  says "Read-only"
  unmount
  cmp replaytv-disk.img before.img
}

test_a_library_is_always_read_only() {
  sample karma-disk
  omfs-export --library karma-disk.img expected/
  gives 0 mount_image -o rw,library karma-disk.img
  says "the mount is read-only"
  diff -r expected mnt
  gives 1 mkdir mnt/new
}

test_the_usual_tools_work() {
  make_tree
  omfs-random-tree 1 in/random
  mkfs.omfs --size=32M x.img
  mount_image -o rw x.img
  mkdir expected
  for place in mnt expected; do
    gives 0 bash -ec "cp -r in $place/cp && cp -a in $place/cp-a && rsync -rt in/ $place/rsync
      mkdir $place/tar && tar -c -C in . | tar -x -C $place/tar
      mv $place/cp/Björk $place/tar/empty/moved && mv $place/cp/a.txt $place/rsync/東京.flac
      rsync -rt in/Björk $place/rsync/ && rm -r $place/cp-a/random
      echo appended >>$place/tar/a.txt && echo short >$place/tar/東京.flac
      truncate -s 100000 $place/cp/nothing && truncate -s 1000 $place/tar/Björk/*/*"
    says_nothing
  done
  diff -r expected mnt
  same "$(rsync -rti in/random mnt/rsync/)" ""
  gives 1 rmdir mnt/tar
  says "not empty"
  gives 1 ln -s a mnt/link
  unmount
  holds x.img expected
  same "$(stat -c %Y got/tar/nothing)" "$(stat -c %Y in/nothing)"
}

free_blocks_are() { [[ $(stat -f -c %a mnt) == "$1" ]]; }

test_statfs_a_full_volume_and_an_unlinked_file() {
  mkfs.omfs --size=2M x.img
  mount_image -o rw x.img
  same "$(stat -f -c '%S %b %a %l' mnt)" "8192 256 250 255"
  seq 100000 | tee expected >mnt/open
  exec 7<mnt/open
  rm mnt/open
  gives 1 dd if=/dev/zero of=mnt/filler bs=8K
  says "No space left"
  free_blocks_are 0
  cmp expected - <&7
  exec 7<&-
  rm mnt/filler
  eventually free_blocks_are 250
  unmount
  fsck.omfs x.img
}

test_fsync_reaches_an_nbd_partition() {
  sample replaytv-disk
  serve disk --filter=log file replaytv-disk.img logfile="$PWD/log"
  mkdir mnt
  omfs-mount -f -o rw,volume=1 "$(uri disk)" mnt &
  echo $! >"$CASE/mount.pid"
  eventually mountpoint -q mnt
  gives 2 omfs-ls "$(uri disk)"
  says "is in use"
  # The mount dies with the file still open, so only the fsync can have saved it.
  python3 - $! <<'PYTHON' || true
import os, sys
file = os.open("mnt/synced", os.O_WRONLY | os.O_CREAT)
os.write(file, b"safe")
os.fsync(file)
os.kill(int(sys.argv[1]), 9)
PYTHON
  gives 137 wait $!
  rm "$CASE/mount.pid"
  same "$(grep -Eo ' (Write|Flush) ' log | tail -n 1)" " Flush "
  same "$(content replaytv-disk.img p1/synced)" safe
}

test_one_writer_and_no_reader_beside_it() {
  make_tree
  omfs-import in x.img
  mount_image -o rw x.img
  gives 2 omfs-import --force in x.img
  says "x.img: is in use"
  gives 2 omfs-ls x.img
  unmount
  serve reader "$PLUGIN" x.img
  omfs-ls x.img
  gives 2 omfs-mount -o rw x.img mnt
  says "x.img: is in use"
  gives 8 fsck.omfs -y x.img
}

test_a_faulty_volume_is_read_but_not_written() {
  sample continuations
  zero_sysblocks continuations.img 2048 first
  gives 2 mount_image -o rw continuations.img
  says fsck.omfs
  mount_image -o direct_io continuations.img
  has_sums mnt continuations
}

test_a_gap_is_an_error_and_never_zeros() {
  make_tree
  omfs-import --size=2M in x.img
  printf '0 0x40000 +\n0x40000 512 -\n0x40200 0x1BFE00 +\n' >map
  mount_image -o mapfile=map x.img
  gives 1 cat mnt/Björk/*/*
  says "Input/output error"
  cmp in/東京.flac mnt/東京.flac
}

test_an_image_that_shrinks_is_an_error_and_never_a_short_file() {
  mkdir in
  head -c 1000000 /dev/urandom >in/first
  head -c 3000000 /dev/urandom >in/second
  omfs-import in x.img
  mount_image x.img
  truncate -s 3500000 x.img
  gives 1 dd if=mnt/second of=part bs=128K
  says "Input/output error"
  cmp -n "$(stat -c %s part)" part in/second
  # The part of a reply that was read must not end up in the next one.
  cmp in/first mnt/first
}
