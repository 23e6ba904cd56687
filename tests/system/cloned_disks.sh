# shellcheck shell=bash
# omfs-clone, against Debian's own kernel in QEMU.

in_guest_clone_and_fill() {
  omfs-clone -q --force --verify /dev/vda /dev/vdb
  for number in 1 2; do
    mount -t omfs /dev/vdb$number /mnt
    has_sums /mnt karma-disk.p$number
    [[ $number == 1 ]] || cp large /mnt
    gives 2 omfs-clone --force /dev/vda /dev/vdb
    says "is mounted"
    umount /mnt
  done
  gives 2 omfs-clone --force /dev/vda2 /dev/vda
  says "is the source"
  gives 2 omfs-clone --force /dev/vda /dev/vda2
  says "is the source"
  cp karma-disk.img /run/attached.img
  local loop
  loop=$(losetup --find --show --sector-size 4096 /run/attached.img)
  gives 2 omfs-clone --force /run/attached.img "$loop"
  says "is the source"
  gives 2 omfs-clone --force /dev/vda /run/attached.img
  says "attached as $loop"
  gives 2 omfs-clone --force /dev/vda "$loop"
  says "sectors of 4096 bytes"
  cmp karma-disk.img /run/attached.img
}

test_linux_mounts_a_clone_and_writes_into_the_new_room() {
  sample karma-disk
  cp karma-disk.img old.img
  head -c 32M /dev/zero | tr '\0' '\252' >new.img
  # Larger than all of the old disk.
  seq 1600000 >large
  guest -d old.img -d new.img in_guest_clone_and_fill
  cmp karma-disk.img old.img
  omfs-export -q --volume=2 karma-disk.img expected/
  cp large expected
  holds new.img expected --volume=2
}
