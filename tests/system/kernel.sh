# shellcheck shell=bash
# Against Debian's own kernel, in QEMU. The functions named in_guest_* run there.

sums_of() { (cd "$1" && find . -type f -exec sha256sum {} +); }

in_guest_use_imported_volumes() {
  for disk in a b c; do
    mount -t omfs /dev/vd$disk /mnt
    (cd /mnt && sha256sum --quiet -c "$OLDPWD/sums")
    same "$(find /mnt | wc -l)" "$(find in | wc -l)"
    cp -r added/. /mnt
    seq 5000 >/mnt/deleted
    sync
    rm /mnt/deleted /mnt/a.txt
    umount /mnt
  done
}

test_linux_opens_and_changes_what_we_import() {
  make_tree
  omfs-random-tree 2 in/random
  for name in 'Live at Madrid' Live 'Björk - Jóga.mp3' ÀÉÎ Case case "$(printf 'n%.0s' {1..255})"; do echo "$name" >"in/$name"; done
  mkdir in/many
  for number in {1..300}; do echo "$number" >"in/many/$number"; done
  sums_of in >sums
  for size in 2048 4096 8192; do
    tar -c -C in 'Live at Madrid' . | omfs-import --block-size=$size --size=24M - $size.img
  done
  mkdir -p added/Björk added/new
  seq 70000 | tee added/Björk/Jóga added/new/file >added/many.txt
  guest -d 2048.img -d 4096.img -d 8192.img in_guest_use_imported_volumes
  cp -r added/. in
  rm in/a.txt
  for size in 2048 4096 8192; do
    holds $size.img in
    omfs-export --salvage $size.img $size/ || true
    seq 5000 | cmp - $size/lost+found/deleted
  done
}

# attach NBDKIT-PARAMETER...: serves on /dev/nbd0.
attach() {
  rm -f /run/view.*
  serve view "$PLUGIN" "$@" 2>/dev/null
  nbd-client -unix /run/view.sock /dev/nbd0 -b 512 >/dev/null
  # There is no udev here to open it, which is when Linux reads the partition table.
  : </dev/nbd0
}

detach() {
  umount /mnt
  nbd-client -d /dev/nbd0 >/dev/null
  kill "$(cat /run/view.pid)"
  eventually test ! -e "/proc/$(cat /run/view.pid)/fd/0"
}

in_guest_mount_views() {
  attach music.img
  mount -o ro,utf8 /dev/nbd0 /mnt
  same "$(findmnt -no FSTYPE /dev/nbd0)" vfat
  has_sums /mnt music
  detach
  OMFS_PLUGIN=$PLUGIN "$SOURCE/examples/attach" karma-disk.img /mnt cp -r /mnt /run/copy
  has_disk_sums /run/copy karma-disk
  for name in karma-disk replaytv-disk; do
    attach $name.img view=exfat
    mount -t exfat -o ro /dev/nbd0 /mnt
    has_disk_sums /mnt $name
    detach
  done
  for view in fat32 exfat; do
    attach random.img view=$view mbr=true
    mount -o ro,iocharset=utf8 /dev/nbd0p1 /mnt
    diff -r random /mnt
    same "$(cd /mnt && find . -mindepth 2 -printf '%T@\n' | sort)" "$(cd random && find . -mindepth 2 -printf '%T@\n' | sort)"
    detach
  done
  for mbr in false true; do
    attach film.img mbr=$mbr
    mount -t exfat -o ro "/dev/nbd0$([[ $mbr == false ]] || echo p1)" /mnt
    same "$(stat -c %s /mnt/film.mpg)" $(((9 << 30) + 3))
    for at in 0 $(((4 << 30) - 2)) $((9 << 30)); do
      same "$(dd if=/mnt/film.mpg bs=1 skip=$at count=3 status=none)" "${at: -1}ok"
    done
    detach
  done
}

test_linux_mounts_the_views_through_nbd_client() {
  for name in music karma-disk replaytv-disk; do sample $name; done
  for seed in 3 4 5; do omfs-random-tree $seed random/$seed; done
  omfs-import random random.img
  mkdir film
  for at in 0 $(((4 << 30) - 2)) $((9 << 30)); do mark film/film.mpg $at "${at: -1}ok"; done
  omfs-import --swapped --no-bitmap --block-size=32K film film.img
  guest in_guest_mount_views
}

in_guest_read_repaired_volumes() {
  mount -t omfs /dev/vda /mnt
  has_sums /mnt music
  umount /mnt
  mount -t omfs /dev/vdb /mnt
  (cd /mnt && sha256sum --quiet -c "$IMAGES/odd-names.sha256")
  test -s /mnt/lost+found/lost/orphan.txt
  umount /mnt
  gives 32 mount -t omfs /dev/vdc /mnt
  mount -t omfs /dev/vdd /mnt
  cp -r in /mnt
  umount /mnt
}

test_linux_mounts_what_we_repair_and_format() {
  sample music
  sample odd-names
  zero_sysblocks music.img 8192 first
  cp music.img broken.img
  dd if=/dev/zero of=music.img bs=512 count=1 conv=notrunc status=none
  gives 1 fsck.omfs -y music.img
  gives 1 fsck.omfs -y odd-names.img
  mkfs.omfs --size=1M smallest.img
  make_tree
  guest -d music.img -d odd-names.img -d broken.img -d smallest.img in_guest_read_repaired_volumes
  fsck.omfs smallest.img
  unpack smallest.img
  diff -r in got/in
}

change_as_we_do() {
  local first
  first=$(cd "$1" && find . -type f -size +20k | sort | sed -n 1p)
  cp -r in "$1/ours"
  echo longer >"$1/Live at Madrid"
  echo shorter >"$1/new"
  mv "$1/new" "$1/Live"
  truncate -s 10000 "$1/$first"
  seq 9000 >>"$1/$first"
  mv "$1/$first" "$1/ours/empty/moved"
  rm "$(find "$1" -type f | sort | sed -n 2p)"
}

change_as_linux_does() {
  seq 7000 >>"$1/ours/empty/moved"
  rm "$1/ours/a.txt"
  mv "$1/ours/東京.flac" "$1/renamed"
  mkdir "$1/theirs"
  seq 30000 >"$1/theirs/file"
}

# Linux 6.1 can misplace what it writes into scattered free space, on any volume. So for the one
# large file, what it reads back is what we must read.
in_guest_change_again() {
  for pair in vda:music vdb2:karma-disk; do
    mount -t omfs "/dev/${pair%:*}" /mnt
    (cd /mnt && sha256sum --quiet -c "$OLDPWD/${pair#*:}.sums")
    change_as_linux_does /mnt
    umount /mnt
    mount -t omfs -o ro "/dev/${pair%:*}" /mnt
    cp /mnt/theirs/file "${pair#*:}/theirs/file"
    umount /mnt
  done
}

test_we_and_linux_take_turns() {
  make_tree
  for name in music karma-disk; do
    local choice=()
    [[ $name == music ]] || choice=(--volume=2)
    sample $name
    omfs-export "${choice[@]}" $name.img $name/
    mount_image -o rw "${choice[@]}" $name.img
    change_as_we_do mnt
    unmount
    change_as_we_do $name
    sums_of $name >$name.sums
    change_as_linux_does $name
  done
  guest -d music.img -d karma-disk.img in_guest_change_again
  holds music.img music
  holds karma-disk.img karma-disk --volume=2
}

in_guest_do_what_needs_root() {
  omfs-import -q in /dev/vda
  mount -t omfs /dev/vda /mnt
  gives 2 omfs-import --force in /dev/vda
  says "is mounted"
  gives 8 fsck.omfs -y /dev/vda
  umount /mnt
  omfs-export -q /dev/vdb /run/disk/
  has_disk_sums /run/disk karma-disk
  mount -t omfs -o ro /dev/vdb1 /mnt
  gives 2 mkfs.omfs --force --volume=1 /dev/vdb
  umount /mnt

  mount -t tmpfs -o size=300k tmpfs /mnt
  gives 2 omfs-import in /mnt/x.img
  says "the disk is full"
  gives 2 omfs-export /dev/vda /mnt/x.tar
  says "the disk is full"
  same "$(ls -A /mnt)" ""
  umount /mnt

  # FAT has no nameless files, and refuses some names.
  mkfs.fat -C /run/stick.img 2800 >/dev/null
  mount -o loop,utf8 /run/stick.img /mnt
  omfs-import -q in /mnt/x.img
  gives 2 omfs-export /dev/vdb /mnt/x.tar
  same "$(ls -A /mnt)" x.img
  gives 0 omfs-export --force odd-names.img /mnt/odd/
  says "Case.txt: is renamed to 'Case (2).txt'"
  umount /mnt

  mount -t tmpfs tmpfs /usr/local
  cp -r installed/usr/local/. /usr/local
  mount -t fuse.omfs -o ro,library /dev/vdb /mnt
  test -s /mnt/Taxi/notes.txt
  umount /mnt
  echo "/dev/vda /mnt fuse.omfs defaults,nofail,noatime,uid=5 0 0" >/run/fstab
  mount --fstab /run/fstab /mnt
  echo written >/mnt/new
  same "$(stat -c %u /mnt/new)" 5
  umount /mnt
  same "$(content /dev/vda new)" written
}

test_block_devices_full_disks_and_fstab() {
  make_tree
  sample karma-disk
  sample odd-names
  truncate -s 8M blank.img
  DESTDIR=$PWD/installed cmake --install "$BUILD" --prefix /usr/local
  guest -d blank.img -d karma-disk.img in_guest_do_what_needs_root
}

# In a guest, so that the network can be taken away, and a disk can be small.
in_guest_lose_the_peer() {
  local server
  nbdkit -i 127.0.0.1 -P /run/peer.pid -r file x.img
  eventually test -s /run/peer.pid
  server=$(cat /run/peer.pid)
  for request in acknowledged unsent; do
    OMFS_NBD_TIMEOUT=3 omfs-mount -q -f nbd://127.0.0.1 /mnt 2>/run/log &
    eventually grep -q ' /mnt fuse' /proc/mounts
    kill -STOP "$server"
    [[ $request == acknowledged ]] || ip link set lo down
    # Small files have been read with their inodes.
    gives 1 timeout 40 cat /mnt/Björk/Homogénic/* &
    if [[ $request == acknowledged ]]; then
      # Its machine answers, so it may just be slow.
      sleep 5
      kill -0 $!
      ip link set lo down
    fi
    wait $!
    says "Input/output error"
    grep -q "connection to the NBD server was lost" /run/log
    umount /mnt
    wait
    ip link set lo up
    kill -CONT "$server"
  done
  kill "$server"
  eventually test ! -e "/proc/$server/fd/0"
}

in_guest_fill_the_host() {
  mount -t tmpfs -o size=1M tmpfs /media
  mkfs.omfs -q --size=64M /media/x.img
  omfs-mount -q -o rw /media/x.img /mnt
  echo precious >/mnt/old
  gives 1 dd if=/dev/zero of=/mnt/big bs=64K count=32
  says "No space left"
  gives 1 mkdir /mnt/folder
  says "No space left"
  gives 0 cp /mnt/old /run/old
  mount -o remount,size=4M /media
  rm /mnt/big
  cp /run/old /mnt/new
  umount /mnt
  fsck.omfs -q /media/x.img
  same "$(names /media/x.img) $(content /media/x.img new)" "new old precious"
}

in_guest_remount_and_drop_privileges() {
  mount -t tmpfs tmpfs /usr/local
  mkdir /usr/local/bin
  ln -s "$BUILD/bin/omfs-mount" /usr/local/bin/omfs
  cp x.img /run/x.img
  mount -t fuse.omfs /run/x.img /mnt
  mkdir /mnt/before
  mount -o remount,ro /mnt
  gives 1 mkdir /mnt/after
  says "Read-only"
  gives 2 mount -o remount,rw /mnt
  umount /mnt
  # Without privileges it could not reach a build that belongs to someone else.
  cp --remove-destination "$BUILD/bin/omfs-mount" /usr/local/bin/omfs
  mount -t fuse.omfs -o ro,drop_privileges /run/x.img /mnt
  test -d /mnt/before
  umount /mnt
}

in_guest_attach_as_the_manual_says() {
  nbdkit -i 127.0.0.1 "$PLUGIN" x.img
  grep -E '^(nbd-client|mount) ' "$SOURCE/nbdkit-plugin/nbdkit-omfs-plugin.1.scd" | tee /run/commands | bash -e
  grep -q 'nbd-client .* -b 512' /run/commands
  diff -r in /mnt
}

in_guest_try_the_mount() {
  in_guest_lose_the_peer
  in_guest_fill_the_host
  in_guest_remount_and_drop_privileges
  in_guest_attach_as_the_manual_says
}

test_a_lost_peer_a_full_host_remounts_and_nbd_client() {
  make_tree
  omfs-import --size=2M in x.img
  guest in_guest_try_the_mount
}
