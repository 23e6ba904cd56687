# shellcheck shell=bash
# omfs-clone. Linux judges it in tests/system/cloned_disks.sh.

# The bytes in which two files differ, of their first N, counted from 0.
differing() { { cmp -l -n "$3" "$1" "$2" || true; } | awk '{print $1 - 1}' | paste -sd ' '; }

# All that a clone must keep of its volumes.
kept() {
  omfs-ls -qR --json "$1"
  info "$1" '.volumes[] | del(.offset, .size, .blocks, .free_bytes)'
}

dirty() { head -c "$2" /dev/zero | tr '\0' '\252' >"$1"; }

# place_of IMAGE TEXT: the offset of the only line that is TEXT.
place_of() { grep -abom1 "^$2\$" "$1" | cut -d: -f1; }

# Three volumes with marked gaps around them, under a table that sfdisk wrote.
three_partitions() {
  make_tree
  mkdir photos software
  seq 300000 303000 >photos/cat.jpg
  seq 400000 403000 >software/program
  dirty three.img 12M
  printf 'label: dos\n63,2048,4d\n4096,14336,4d\n20480,2048,4d\n' | sfdisk -q three.img
  omfs-import -q --force --volume=1 --swapped --no-bitmap -b 4K software three.img
  omfs-import -q --force --volume=2 --swapped --no-bitmap -b 32K -c 1 --label=shows in three.img
  omfs-import -q --force --volume=3 photos three.img
  mark three.img $((12 * 1048576 - 3)) end
}

test_a_karma_grows_and_shrinks() {
  sample karma-disk
  mark karma-disk.img 40 "boot code"
  mark karma-disk.img 9000 firmware
  mark karma-disk.img $((2129920 + 8)) unknown
  for size in 64M 5M; do
    gives 0 omfs-clone --size=$size karma-disk.img $size.img
    says "18 files and 4 folders"
    fsck.omfs -q $size.img
    unpack $size.img
    has_disk_sums got karma-disk
    same "$(kept $size.img)" "$(kept karma-disk.img)"
    same "$(info $size.img '.size - .partitions[1].offset - .partitions[1].size')" 0
    same "$(info $size.img '.partitions[1].size - .volumes[1].size < 65536')" true
  done
  # Up to the superblock's own fields, only the second entry's length has changed.
  same "$(differing karma-disk.img 64M.img $((2129920 + 256)))" "298 299 300"
  omfs-clone -q --size=64M 5M.img again.img
  cmp 64M.img again.img
}

test_a_replaytv_and_lone_volumes() {
  sample replaytv-disk
  omfs-clone -q --size=20M replaytv-disk.img new.img
  unpack new.img
  has_disk_sums got replaytv-disk
  same "$(kept new.img)" "$(kept replaytv-disk.img)"
  gives 0 omfs-clone --volume=2 replaytv-disk.img lone.img
  same "$(info lone.img .table)" none
  unpack lone.img
  has_sums got replaytv-disk.p2
  for name in music continuations; do
    sample $name
    omfs-clone -q $name.img $name.new
    fsck.omfs -q $name.new
    unpack $name.new
    has_sums got $name
    same "$(kept $name.new)" "$(kept $name.img)"
  done
}

test_a_later_partition_moves_to_the_end() {
  three_partitions
  for size in 40 8; do
    gives 0 omfs-clone --verify --size=${size}M three.img $size.img
    same "$(kept $size.img)" "$(kept three.img)"
    holds $size.img in --volume=2
    cmp -i 512 -n $((2097152 - 512)) three.img $size.img
    cmp <(tail -c 3M three.img) <(tail -c 3M $size.img)
    # sfdisk writes the same entries, with their cylinders, heads and sectors.
    truncate -s ${size}M table.img
    printf 'label: dos\n63,2048,4d\n4096,%d,4d\n%d,2048,4d\n' $(((size - 5) * 2048)) \
      $(((size - 2) * 2048)) | sfdisk -q table.img
    cmp -i 446 -n 66 table.img $size.img
    cmp -n 446 three.img $size.img
  done
}

test_a_swapped_table_and_none() {
  sample replaytv-disk
  python3 -c '
import array, sys
with open("replaytv-disk.img", "r+b") as file:
    words = array.array("I", file.read(512))
    words.byteswap()
    file.seek(0)
    file.write(words)'
  omfs-clone -q --size=16M replaytv-disk.img new.img
  same "$(info new.img '[.table, .partitions[1].size] | join(" ")')" "swapped-mbr $((16777216 - 2098176))"
  dd if=/dev/zero of=replaytv-disk.img count=1 conv=notrunc status=none
  gives 0 omfs-clone --size=16M replaytv-disk.img bare.img
  says "no table will list volume 2"
  cmp -i 512 new.img bare.img
}

test_the_plan_gives_the_least_size() {
  three_partitions
  gives 0 omfs-clone -n --size=40M three.img new.img
  prints "partition 1:    stays at byte 32256"
  prints "partition 3:    will be at byte $((38 << 20))"
  test ! -e new.img
  local least
  least=$(printed | awk '/^size needed:/ {print $3}')
  gives 2 omfs-clone --size=$((least - 512)) three.img new.img
  says "needs $least bytes"
  test ! -e new.img
  omfs-clone -q --size="$least" three.img new.img
  holds new.img in --volume=2
}

test_large_targets() {
  sample karma-disk
  gives 0 omfs-clone -q --size=137GB karma-disk.img a.img
  says_nothing
  gives 0 omfs-clone --size=138GB karma-disk.img b.img
  says "past 137 GB"
  gives 0 omfs-clone -n --size=3T karma-disk.img c.img
  says "only its first 2.0 TiB are used"
  # A small disk that was once copied onto a larger one.
  mark karma-disk.img $(((300 << 20) - 4)) junk
  gives 0 omfs-clone --size=8M karma-disk.img d.img
  says "belong to no partition"
}

test_refusals_change_nothing() {
  sample karma-disk
  cp karma-disk.img before.img
  ln karma-disk.img link.img
  for target in karma-disk.img ./karma-disk.img link.img; do
    gives 2 omfs-clone --force karma-disk.img $target
    says "is the source"
  done
  printf '0 +\n0 10518528 +\n' >map
  gives 2 omfs-clone --force --size=20M --mapfile=map karma-disk.img map
  says "rescue map"
  dirty used.img 12M
  cp used.img expected.img
  gives 2 omfs-clone karma-disk.img used.img
  says "add --force"
  serve used file used.img
  gives 2 omfs-clone karma-disk.img "$(uri used)"
  gives 2 omfs-clone --force --size=13M karma-disk.img "$(uri used)"
  gives 2 omfs-clone --force --size=3M karma-disk.img "$(uri used)"
  says "does not fit"
  gives 0 omfs-clone -n --force karma-disk.img "$(uri used)"
  cmp used.img expected.img
  serve itself file karma-disk.img
  gives 2 omfs-clone --force karma-disk.img "$(uri itself)"
  says "is the source"
  gives 2 omfs-clone --force "$(uri itself)" karma-disk.img
  says "is the source"
  cp karma-disk.img twin.img
  gives 0 omfs-clone --force "$(uri itself)" twin.img
  cmp karma-disk.img before.img
  cp karma-disk.img mounted.img
  mount_image mounted.img
  gives 2 omfs-clone --force karma-disk.img mounted.img
  says unmount
}

test_the_source_is_known_through_another_mount() {
  sample karma-disk
  mkdir disk mnt
  cp karma-disk.img disk/x.img
  bindfs --no-allow-other disk mnt
  gives 2 omfs-clone --force --size=5M disk/x.img mnt/x.img
  says "is the source"
  cmp disk/x.img karma-disk.img
}

test_a_used_drive_and_one_that_loses_writes() {
  three_partitions
  dd if=/dev/zero of=three.img bs=512 seek=1 count=60 conv=notrunc status=none
  head -c 300000 /dev/zero >in/zeros
  omfs-import -q --append --force --volume=2 in three.img
  dirty used.img 16M
  serve used file used.img
  serve source -r file three.img
  gives 0 omfs-clone --force --verify "$(uri source)" "$(uri used)"
  holds used.img in --volume=2
  cmp -i 512 -n $((2097152 - 512)) three.img used.img
  serve forgetful null 16M
  gives 2 omfs-clone three.img "$(uri forgetful)"
  says "does not read back"
  # Like a forged memory card: what is written past 512 KiB is dropped.
  truncate -s 64M card.img
  omfs-import -q --size=8M in lone.img
  # shellcheck disable=SC2016
  serve card eval get_size='echo 8M' flush=true \
    pread="dd if=$PWD/card.img"' skip=$4 count=$3 iflag=skip_bytes,count_bytes status=none' \
    pwrite='if [ $4 -lt 524288 ]; then dd seek=$4 oflag=seek_bytes conv=notrunc bs=1M status=none '"of=$PWD/card.img; else cat >/dev/null; fi"
  gives 2 omfs-clone --force --verify lone.img "$(uri card)"
  says "wrong bytes"
}

test_damage_is_named_wherever_it_lies() {
  three_partitions
  omfs-import -q --force --volume=2 in three.img
  local tune photo
  tune=$(($(place_of three.img 50000) / 512 * 512))
  photo=$(($(place_of three.img 300001) - 7))
  printf '0x0 + 1\n0x0 0x400 +\n0x400 0x200 -\n0x600 %#x +\n%#x 0x200 -\n%#x %#x +\n%#x 0x200 -\n%#x %#x +\n' \
    $((tune - 1536)) $tune $((tune + 512)) $((photo - tune - 512)) $photo $((photo + 512)) \
    $((12582912 - photo - 512)) >map
  gives 1 omfs-export --mapfile=map three.img expected/
  grep -o '/p[23].*zeros' "$CASE/err" | sort >named
  same "$(wc -l <named)" 2
  serve failing -r --filter=ddrescue file three.img ddrescue-mapfile=map
  for source in "--mapfile=map three.img" "$(uri failing)"; do
    # shellcheck disable=SC2086
    gives 1 omfs-clone --force --size=20M $source new.img
    grep -o '/p[23].*zeros' "$CASE/err" | sort | cmp - named
    says "bytes 1024-1535 of the disk"
    unpack new.img
    diff -r expected got
  done
  gives 1 omfs-clone -n --mapfile=map three.img other.img
  grep -o '/p[23].*zeros' "$CASE/err" | sort | cmp - named
}

test_free_space_is_not_read_and_data_is_read_in_order() {
  sample continuations
  truncate -s +8M continuations.img
  serve logged -r --threads=1 --filter=log file continuations.img logfile="$PWD/log"
  omfs-clone -q "$(uri logged)" new.img
  grep -o 'Read id=[0-9]* offset=0x[0-9a-f]* count=0x[0-9a-f]*' log | tr '=' ' ' |
    while read -r _ _ _ _ offset _ count; do echo $((offset)) $((count)); done >reads
  local bytes
  bytes=$(info continuations.img '.volumes[0].file_bytes')
  test "$(awk '{sum += $2} END {print sum}' reads)" -lt $((bytes + 1200000))
  # One read, of the sector after the volume, shows whether another follows.
  same "$(awk -v most=$((bytes + 500000)) -v end="$(info continuations.img '.volumes[0].size')" \
    '$1 + $2 >= most {print ($1 <= end && end < $1 + $2 ? "probe" : $0)}' reads)" probe
  # One rising sweep holds the data, though the extents are shuffled. The first 128 KiB were kept.
  test "$(awk '$1 < last {run = 0} {last = $1; run += $2} run > most {most = run} END {print most}' reads)" -ge $((bytes - 131072))
}

test_salvage_and_a_lost_superblock() {
  sample karma-disk
  dd if=/dev/zero of=karma-disk.img bs=512 seek=$((2129920 / 512)) count=1 conv=notrunc status=none
  gives 2 omfs-clone karma-disk.img new.img
  says "--salvage"
  gives 0 omfs-clone --salvage --size=16M karma-disk.img new.img
  fsck.omfs -q new.img
  unpack new.img
  has_disk_sums got karma-disk
  sample odd-names
  omfs-export -q --salvage odd-names.img expected/
  omfs-clone -q --salvage odd-names.img odd.img
  holds odd.img expected
}
