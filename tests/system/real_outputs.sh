# shellcheck shell=bash
# Exports to real filesystems and block devices, which need root.
# shellcheck source=tests/translator/export/karma_files.sh
source "$SOURCE/tests/translator/export/karma_files.sh"

# On /mnt, which ignores case and refuses names.
every_tune_arrives() {
  local run
  for run in first again; do
    gives 0 omfs-export --library --force --report=/mnt/out/$run.sha256 --report=/mnt/$run.html karma.img /mnt/out/
    says "Why?.mp3: is renamed to 'Why_.mp3', because this filesystem refuses the name"
    says "the who: is merged into 'The Who'"
    says "exported 9 files"
    same "$(plays /mnt/out)" "$(echo 2{0..7})"
    same "$(find /mnt/out -name '*.mp3' | wc -l)" 8
    (cd /mnt/out && sha256sum --quiet -c $run.sha256)
  done
  gives 2 omfs-export --library karma.img /mnt/OUT/
  says "exists already"

  mkdir /mnt/Images
  cp named.img /mnt/Images/disk.img
  gives 2 omfs-export --force --format=tar /mnt/Images/disk.img /mnt/images/DISK.IMG
  says "is the image itself"
  gives 2 omfs-export --force /mnt/Images/disk.img /mnt/IMAGES/
  says "is the image itself"
  cmp named.img /mnt/Images/disk.img

  gives 0 omfs-export --force --report=/mnt/r.json --report=/mnt/R.JSON named.img /mnt/x.tar
  says "so the report is /mnt/R (2).JSON"
  same "$(find /mnt -name '*.partial')" ""
  umount /mnt
}

devices_are_checked_first() {
  local device format
  head -c 1M /dev/urandom | tee /run/small >/run/before
  device=$(losetup -f --show /run/small)
  for format in fat tar tar.gz zip; do
    gives 2 omfs-export --force --format=$format large.img "$device"
    says "is too small, and is unchanged"
  done
  gives 2 bash -c "omfs-export large.img - >$device"
  gives 2 mkfs.omfs --force --size=2M "$device"
  cmp "$device" /run/before
  omfs-export --force --format=tar named.img "$device"
  same "$(tar -xOf "$device" DISK.IMG)" new

  truncate -s 64M /run/wide
  device=$(losetup -b 4096 -f --show /run/wide)
  gives 2 omfs-export --force --format=fat --mbr named.img "$device"
  says "has 4096-byte sectors, and is unchanged"
  cmp -n 2M "$device" /dev/zero
  gives 2 mkfs.omfs --force --volume=1 "$device"
  says "name the partition's own device"
  gives 0 mkfs.omfs --force "$device"
  says "Linux's driver cannot mount"
  gives 32 mount -t omfs "$device" /mnt

  cp named.img /run/named.img
  gives 2 omfs-export --force --format=tar /run/named.img "$(losetup -f --show /run/named.img)"
  says "shares a disk with it"
  omfs-import -q --force named /dev/vda1
  gives 2 omfs-export --force --format=tar /dev/vda1 /dev/vda
  says "shares a disk with it"
  omfs-export --force --format=tar /dev/vda1 /dev/vda2
}

in_guest_export_to_real_disks() {
  mkfs.fat -C /run/fat 8000 >/dev/null
  mount -o loop,utf8 /run/fat /mnt
  gives 1 omfs-export long.img /mnt/long/
  says "long/film: is left out, because this filesystem takes no file of 4.0 GiB"
  same "$(ls /mnt/long)" notes
  every_tune_arrives
  # This one gives each spelling of a name its own inode number.
  truncate -s 8M /run/exfat
  mkfs.exfat /run/exfat >/dev/null
  mount.exfat-fuse "$(losetup -f --show /run/exfat)" /mnt >/dev/null
  every_tune_arrives
  devices_are_checked_first
}

test_sticks_and_block_devices() {
  make_awkward_karma
  mkdir named large long
  truncate -s 4G long/film
  echo kept >long/notes
  omfs-import -q long long.img 2>/dev/null
  echo new >named/DISK.IMG
  head -c 1500K /dev/urandom >large/file
  omfs-import -q named named.img
  omfs-import -q large large.img
  used_disk disk.img
  guest -d disk.img in_guest_export_to_real_disks
}
