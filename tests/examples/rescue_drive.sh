# shellcheck shell=bash
# examples/rescue-drive: omfs-map and the real ddrescue in turns. Its test mode gives bad sectors.

# bad_sectors DRIVE OFFSET...: writes the map `faults`.
bad_sectors() {
  local offset
  for offset in "${@:2}"; do echo $((offset / 512)); done |
    ddrescuelog -b 512 -c-+ -s "$(stat -c %s "$1")" - >faults
}

# rescues STATUS DRIVE ARGUMENT...: into new.img and new.map.
rescues() {
  rm -f new.img new.map
  [[ -e faults ]] || bad_sectors "$2"
  DDRESCUE_OPTIONS="-q --test-mode=faults ${more-}" gives "$1" \
    "$SOURCE/examples/rescue-drive" "$2" new.img new.map "${@:3}"
  rm faults
}

rounds() { grep -c "are still wanted" "$CASE/err"; }
rescued_bytes() { ddrescuelog -b 512 -l+ new.map | wc -l | awk '{print $1 * 512}'; }

# inode_at IMAGE NAME: the offset of the first copy, in a volume of plain byte order.
inode_at() { echo $(($(grep -Pabo "\x00$2\x00" "$1" | head -1 | cut -d: -f1) - 151)); }

exports_like() {
  omfs-export -q --mapfile=new.map new.img - | cmp - <(omfs-export -q drive.img -)
}

test_whole_disks_converge_without_their_free_space() {
  for name in karma-disk replaytv-disk continuations; do
    sample $name
    omfs-clone -q --size=1G $name.img drive.img --force
    [[ $name != continuations ]] || cp $name.img drive.img
    rescues 0 drive.img
    says "nothing more is wanted"
    test "$(rounds)" -le 12
    test "$(rescued_bytes)" -lt $((12 << 20))
    exports_like
  done
}

test_long_chains_take_few_rounds() {
  mkdir in
  # With names of one bucket, each inode is known only from the one before it.
  python3 -c '
import functools, itertools
names = (f"{number:05}" for number in itertools.count())
bucket = lambda name: functools.reduce(lambda sum, at: sum ^ ord(name[at]) << at, range(5), 0) % 201
for name in itertools.islice((name for name in names if bucket(name) == bucket("00000")), 100):
    open(f"in/{name}", "w").write(name)'
  omfs-import -q --no-bitmap --size=1G in drive.img
  rescues 0 drive.img
  test "$(rounds)" -le 10
  exports_like
}

test_a_drive_whose_start_is_dead() {
  sample karma-disk
  # shellcheck disable=SC2046
  bad_sectors karma-disk.img $(seq 0 512 131072)
  DDRESCUE_OPTIONS="-q --test-mode=faults" "$SOURCE/examples/rescue-drive" karma-disk.img new.img new.map || [[ $? == 1 ]]
  omfs-export -q --mapfile=new.map new.img out/ || [[ $? == 1 ]]
  has_sums "$(dirname out/*/fids0)" karma-disk.p2
  cp new.img before.img
  gives 2 "$SOURCE/examples/rescue-drive" karma-disk.img new.img other.map
  says "give its own map"
  cmp new.img before.img
}

test_one_artist() {
  sample karma-disk
  mv karma-disk.img drive.img
  rescues 0 drive.img --library In_Out
  omfs-export -q --library --mapfile=new.map new.img - In_Out | cmp - <(omfs-export -q --library drive.img - In_Out)
  gives 1 omfs-export --library --mapfile=new.map new.img all.tar
  rescues 2 drive.img --library Nobody
  says "has no 'Nobody'"
}

test_bad_sectors_are_not_asked_for_for_ever() {
  make_tree
  omfs-import -q --size=64M in drive.img
  local more data
  data=$(grep -abom1 '^50000$' drive.img | cut -d: -f1)
  # -n and -N leave the blocks around a bad sector neither read nor marked bad.
  for more in "" "-n -N"; do
    bad_sectors drive.img "$data" $(($(inode_at drive.img a.txt) + 8192))
    rescues 1 drive.img
    says "Jóga.mp3: bytes"
    says "nothing more is wanted"
  done
  more=
  bad_sectors drive.img "$(inode_at drive.img a.txt)" $((5 * 8192))
  rescues 0 drive.img
  exports_like
}

test_a_bad_table_or_superblock_is_searched_for() {
  sample karma-disk
  mv karma-disk.img drive.img
  bad_sectors drive.img 0
  rescues 0 drive.img
  exports_like
  bad_sectors drive.img 2129920
  rescues 0 drive.img
  omfs-export -q --salvage --mapfile=new.map new.img out/ || [[ $? == 1 ]]
  has_disk_sums out karma-disk
}

# drive.img has the files a and b, in volumes at 1 and 6 MiB, and the table that sfdisk makes of this.
two_volumes_with_table() {
  local name
  for name in a b; do
    mkdir -p in/$name && seq -f "$name%g" 20000 >in/$name/$name
    omfs-import -q --force --size=4M in/$name $name.img
  done
  cat <(head -c 1M /dev/zero) a.img <(head -c 1M /dev/zero) b.img <(head -c 9M /dev/zero) >drive.img
  printf '%b\n' "$1" | sfdisk -q --wipe never --wipe-partitions never drive.img
}

test_a_table_that_leads_to_no_volume_is_no_end_of_the_search() {
  local table
  for table in '2MiB,3MiB' 'label: gpt\n1MiB,4MiB\n6MiB,4MiB' '10MiB,8MiB,6'; do
    two_volumes_with_table "$table"
    [[ $table != *,6 ]] || mkfs.fat --offset=20480 drive.img 8192 >/dev/null
    rescues 0 drive.img
    exports_like
    same "$(names --mapfile=new.map new.img | grep -o '/[ab]' | paste -sd ' ')" "/a /b"
  done
}

test_a_size_that_was_worked_out_hides_no_volume() {
  two_volumes_with_table '1MiB,4MiB\n6MiB,4MiB'
  local start=(0 $((1 << 20)) $(((1 << 20) + 8192)) $(((1 << 20) + 16384)))
  bad_sectors drive.img "${start[@]}"
  rescues 0 drive.img
  gives 0 omfs-export --salvage --mapfile=new.map new.img out/
  cmp in/a/a out/p1/a
  cmp in/b/b out/p2/b
}

test_a_volume_by_its_offset_needs_no_superblock() {
  two_volumes_with_table '1MiB,4MiB\n6MiB,4MiB'
  bad_sectors drive.img $((6 << 20))
  rescues 0 drive.img --volume-offset=6M
  gives 0 omfs-export --salvage --volume-offset=6M --mapfile=new.map new.img out/
  cmp in/b/b out/b
}

test_files_behind_a_lost_inode_are_rescued_last() {
  mkdir -p in/folder
  seq 200000 >in/folder/a
  seq 300000 >in/folder/b
  local inode
  for bitmap in --no-bitmap --quiet; do
    omfs-import -q --force $bitmap --size=8M in drive.img
    inode=$(inode_at drive.img folder)
    bad_sectors drive.img "$inode" $((inode + 8192))
    rescues 1 drive.img
    says "an entry of this folder is lost"
    gives 1 omfs-export --salvage --mapfile=new.map new.img "out$bitmap/"
    diff -r in/folder "out$bitmap"/lost+found/folder-*
  done
  # The bitmap spared the free space.
  test "$(rescued_bytes)" -lt $((4 << 20))
}
