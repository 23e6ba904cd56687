# shellcheck shell=bash
# A repair never costs a file.

# shellcheck source=tests/translator/image/rescue_helpers.sh
source "$SOURCE/tests/translator/image/rescue_helpers.sh"

test_a_deleted_file_outlives_the_repair() {
  noise in/deleted 38000
  noise in/zz/f 100
  omfs-import -q --size=4M in x.img
  delete x.img deleted
  lose_inode x.img zz
  gives 1 fsck.omfs -y x.img
  salvages 0 x.img
  has_all_of in
}

test_files_whose_marks_are_gone_outlive_the_repair() {
  mkdir in
  head -c $((8180 * 2048)) /dev/zero | tr '\0' x >in/a-pad
  for name in {0..9}; do noise in/music/"$name" 30000; done
  omfs-import -q --size=24M -b 2048 in x.img
  lose_inode x.img music 2048
  wipe x.img $((5 * 2048 + 1024)) 512
  gives 1 fsck.omfs -y x.img
  salvages 0 x.img
  has_all_of in
}

test_with_no_room_a_repair_says_its_cost_and_needs_force() {
  noise in/zz/f 100
  omfs-import -q --size=1M in x.img
  noise fill/deleted $(($(info x.img '.volumes[0].free_bytes') - 2 * 8192))
  omfs-import -q --append fill/ x.img
  delete x.img deleted
  local lost
  lost=$(inode_at x.img zz)
  # What is left of a damaged inode is evidence too.
  for copy in 0 1; do mark x.img $((lost + copy * 8192)) garbage-garbage-garbage; done
  cp x.img before.img
  gives 8 fsck.omfs -y x.img
  says "/lost+found/deleted"
  says "add --force"
  cmp x.img before.img
  gives 1 fsck.omfs -y --force x.img
  says "the repair overwrites"
  gives 0 fsck.omfs x.img
}

test_a_karma_keeps_its_bitmap() {
  noise in/fids0/_00000/100 50000
  omfs-import -q --size=4M in x.img
  wipe x.img 0 $((6 * 8192))
  gives 1 fsck.omfs -y x.img
  gives 0 fsck.omfs x.img
  same "$(info x.img '.volumes[0].bitmap')" true
  unpack x.img
  cmp in/fids0/_00000/100 "$(find got -name 100)"
}

test_the_root_block_that_linux_would_mount_wins() {
  noise in/a 10
  omfs-import -q --size=4M in x.img
  # Neither copy has checksums, as mkomfs leaves them, and the first has a cluster size of 24.
  for copy in 1 2; do
    wipe x.img $((copy * 8192 + 12)) 2
    wipe x.img $((copy * 8192 + 19)) 1
  done
  mark x.img $((8192 + 63)) $'\x18'
  gives 1 fsck.omfs -y x.img
  for copy in 1 2; do same "$(od -An -tu1 -j $((copy * 8192 + 63)) -N1 x.img | xargs)" 8; done
}

test_a_repair_that_is_stopped_after_any_write_keeps_every_file() {
  for name in Video/{1..4} top; do noise in/"$name" 100; done
  local shape write
  for shape in --label=Karma --no-bitmap; do
    omfs-import -q --force --size=2M $shape in first.img
    lose_inode first.img Video
    for ((write = 1; ; write++)); do
      cp first.img x.img
      { strace -o /dev/null -e "inject=pwrite64:signal=KILL:when=$write" \
        fsck.omfs -qy x.img || (($? != 1)) || break; } 2>/dev/null
      fsck.omfs -qy x.img || same $? 1
      unpack x.img
      same "$(sums_in got)" "$(sums_in in)"
    done
    ((write > 10))
  done
}

test_a_gap_in_the_map_is_not_repaired_as_zeros() {
  make_tree
  omfs-import -q --size=4M in x.img
  map_with_gap x.img "$(inode_at x.img a.txt)" 16384 >map
  lose_inode x.img a.txt
  cp x.img before.img
  gives 4 fsck.omfs -y --mapfile=map x.img
  says ddrescue
  says "without the map"
  cmp x.img before.img
  gives 1 fsck.omfs -y x.img
}

test_a_newer_volumes_data_is_not_repaired_away() {
  noise old/a 500000
  noise old/b 100
  omfs-import -q --size=4M old x.img
  # The newer volume's one file ends on the first copy of the inode of b.
  local start=$((32 * 8192)) end=$(($(inode_at x.img b) + 8192))
  noise new/song $((end - start - 8 * 8192))
  omfs-import -q --size=1M new new.img
  head -c $((end - start)) new.img | dd of=x.img bs=8192 seek=32 conv=notrunc status=none
  cp x.img before.img
  gives 4 fsck.omfs -y x.img
  cmp x.img before.img
  salvages 1 x.img
  has_all_of new
}

test_a_command_with_no_salvage_option_names_one_that_has_it() {
  noise x.img 100000
  gives 8 fsck.omfs x.img
  says "omfs-export --salvage"
}

test_a_volume_that_is_chosen_by_its_offset_ends_at_its_neighbour() {
  make_tree
  omfs-import -q --size=2M in v.img
  local table
  for table in '' '1MiB,2MiB' '3MiB,2MiB'; do
    cat <(head -c 1M /dev/zero) v.img v.img >x.img
    [[ -z $table ]] || echo "$table" | sfdisk -q --wipe never x.img
    wipe x.img $((1 << 20)) $((3 * 8192))
    gives 1 fsck.omfs -y --volume-offset=1M x.img
    prints "256 blocks of 8192 bytes"
    cmp -i 3M:0 x.img v.img
    gives 0 fsck.omfs x.img
  done
}

test_a_volume_that_runs_over_the_next_is_not_written_by_its_offset() {
  make_tree
  omfs-import -q --size=4M in v.img
  cat <(head -c 1M /dev/zero) <(head -c 2M v.img) v.img >x.img
  printf '1MiB,2MiB\n3MiB,4MiB\n' | sfdisk -q --wipe never x.img
  cp x.img before.img
  noise more/big 3000000
  gives 2 omfs-import --append --volume-offset=1M more x.img
  cmp x.img before.img
  gives 0 omfs-export --volume-offset=1M x.img out/
  diff -r in out
}

test_a_repair_says_if_its_room_is_not_rescued() {
  noise in/folder/a 50000
  omfs-import -q --size=4M in drive
  lose_inode drive folder
  local used=$(($(inode_at drive a) + 16384))
  printf '0 + 1\n0 %d +\n%d %d ?\n' $used $used $(((4 << 20) - used)) >map
  cp drive x.img
  gives 8 fsck.omfs -y --mapfile=map x.img
  says "not rescued"
  cmp drive x.img
  ddrescue -q drive x.img map
  gives 1 fsck.omfs -y --mapfile=map x.img
}
