# shellcheck shell=bash
# Salvage on drives that were formatted again, half overwritten or cut short.

# shellcheck source=tests/translator/image/rescue_helpers.sh
source "$SOURCE/tests/translator/image/rescue_helpers.sh"

# The files of in/m lie beyond what a format clears.
make_old_volume() {
  noise in/a-pad $((6 << 20))
  for name in 1 2 3 4 5; do noise in/m/$name 100000; done
  omfs-import -q --size=16M in old.img
}

test_an_older_volume_of_any_shape_comes_back() {
  make_old_volume
  cp old.img 4k.img
  mkfs.omfs -q --force -b 4096 4k.img
  cp old.img swapped.img
  mkfs.omfs -q --force --swapped swapped.img
  cat <(head -c 32K /dev/zero) old.img >moved.img
  mkfs.omfs -q --force moved.img
  for image in 4k swapped moved; do
    gives 0 omfs-export $image.img $image.tar
    salvages 1 $image.img
    diff -r in/m "$(find out/lost+found/volume-at-* -name m)"
    same "$(ls out)" lost+found
  done
}

test_an_older_volume_joins_the_library() {
  noise in/a-pad $((6 << 20))
  noise in/fids0/_00000/110 9000
  printf 'type=tune\ntitle=T\nartist=A\nsource=B\ncodec=mp3\n' >in/fids0/_00000/111
  omfs-import -q --size=16M in x.img
  mkfs.omfs -q --force -b 4096 x.img
  salvages 1 --library x.img
  cmp in/fids0/_00000/110 out/A/B/T.mp3
}

test_an_image_that_starts_like_something_else() {
  make_old_volume
  tar -cf small.tar in/m/1
  qemu-img create -q -f qcow2 small.qcow2 1M
  for start in small.tar small.qcow2; do
    cp old.img x.img
    dd if=$start of=x.img conv=notrunc status=none
    gives 2 omfs-ls x.img
    salvages 1 x.img
    says "read as a raw image"
    has_all_of in/m
  done
}

test_an_image_that_is_stored_as_a_file_is_no_volume() {
  mkdir inner in
  echo x >inner/x
  omfs-import -q --size=1M inner in/backup.img
  for name in 1 2 3; do noise in/m/$name 100000; done
  omfs-import -q --size=8M in x.img
  salvages 0 x.img
  diff -r in out
  wipe x.img 0 $((3 * 8192))
  salvages 0 x.img
  diff -r in out
  gives 1 fsck.omfs -y x.img
  holds x.img in
}

test_a_volume_after_the_last_partition_needs_no_salvage() {
  make_tree
  omfs-import -q --size=4M in v.img
  cat <(head -c 1M /dev/zero) v.img v.img >x.img
  echo 1MiB,4MiB | sfdisk -q --wipe-partitions never x.img
  gives 0 omfs-export x.img out/
  diff -r in out/p1
  diff -r in out/p2
}

# Volumes with the files a, b and c at 1, 2 and 4 MiB of x.img, and no table.
three_volumes() {
  local name
  for name in a:1M b:2M c:1M; do
    noise "in/${name%:*}/${name%:*}" 50000
    omfs-import -q --force --size="${name#*:}" "in/${name%:*}" "${name%:*}.img"
  done
  cat <(head -c 1M /dev/zero) a.img b.img c.img >x.img
}

test_a_volume_that_the_table_leaves_out_needs_no_salvage() {
  local table volume
  for table in '1MiB,4MiB' '1MiB,1MiB\n4MiB,1MiB' '2MiB,2MiB' '4MiB,1MiB'; do
    three_volumes
    printf '%b\n' "$table" | sfdisk -q --wipe never x.img
    rm -rf out
    gives 0 omfs-export x.img out/
    same "$(sums_in out)" "$(sums_in in)"
    for volume in out/*; do same "$(names --volume="${volume#out/p}" x.img)" "$(ls "$volume")"; done
  done
}

test_two_volumes_a_block_size_apart_are_no_mirrors() {
  three_volumes
  same "$(names x.img)" "p1/ p1/a p2/ p2/b p3/ p3/c"
}

test_a_search_does_not_renumber_what_needs_none() {
  three_volumes
  # Nothing hints at a volume that starts here.
  cat <(head -c 5K /dev/zero) a.img <(head -c 1019K /dev/zero) b.img c.img >x.img
  echo 2MiB,2MiB | sfdisk -q --wipe never x.img
  same "$(names x.img)" "p1/ p1/b p2/ p2/c"
  same "$(names --salvage x.img)" "p1/ p1/b p2/ p2/c p3/ p3/a"
  same "$(names --volume=2 x.img)" c
}

test_a_volume_that_runs_over_a_partition_is_not_taken_without_salvage() {
  three_volumes
  omfs-import -q --force --size=4M in/a a.img
  dd if=a.img of=x.img bs=1M seek=1 count=1 conv=notrunc status=none
  printf '2MiB,2MiB\n4MiB,1MiB\n' | sfdisk -q --wipe never x.img
  gives 0 omfs-export x.img out/
  same "$(names x.img)" "p1/ p1/b p2/ p2/c"
}

test_a_volume_inside_a_partition_whose_superblock_is_gone_is_older() {
  three_volumes
  noise new/song 20000
  omfs-import -q --size=2016K new new.img
  dd if=new.img of=x.img bs=32K seek=1 count=8 conv=notrunc status=none
  printf '64,4032\n2MiB,2MiB\n4MiB,1MiB\n' | sfdisk -q --wipe never x.img
  wipe x.img 32768 512
  gives 1 fsck.omfs -y x.img
  says "remains of an older volume at byte 1048576"
  same "$(names x.img)" "p1/ p1/song p2/ p2/b p3/ p3/c"
}

test_a_neighbour_that_cannot_be_shown_is_named() {
  three_volumes
  echo 1MiB,1MiB | sfdisk -q --wipe never x.img
  wipe x.img $(((2 << 20) + 8192)) 16384
  gives 1 omfs-export x.img out/
  says "no copy of the root block"
  cat a.img b.img >bare.img
  gives 0 omfs-export bare.img bare/
  says "volume-offset=1048576 chooses it"
  same "$(names --volume-offset=1048576 bare.img)" b
}

test_other_systems_logical_partitions_are_no_problem() {
  three_volumes
  truncate -s 16M x.img
  printf '1MiB,1MiB\n2MiB,2MiB\n4MiB,1MiB\n5MiB,11MiB,5\n6MiB,8MiB,6\n' | sfdisk -q --wipe never x.img
  gives 1 omfs-export x.img unknown/
  mkfs.fat --offset=$((6 * 2048)) x.img 8192 >/dev/null
  gives 0 omfs-export x.img out/
  gives 0 omfs-clone --size=20M x.img clone.img
}

test_with_no_table_an_unread_stretch_may_hold_a_volume() {
  three_volumes
  printf '0 + 1\n0 0x200000 -\n0x200000 0x300000 +\n' >start.bad
  printf '0 + 1\n0 0x200 -\n0x200 0x3FFE00 +\n0x400000 0x100000 -\n' >end.map
  head -c 4M x.img >end.img
  map_with_gap x.img 0 4096 | grep -v '^0x0 0x0' >table.bad
  local part
  for part in start table; do ddrescue -q -H $part.bad x.img $part.img $part.map; done
  gives 1 omfs-export --mapfile=start.map start.img a/
  says "a whole volume may lie in the 2.0 MiB from byte 0"
  gives 0 omfs-export --mapfile=start.map --volume=1 start.img b/
  gives 1 omfs-export --mapfile=end.map end.img c/
  says "a whole volume may lie in the 1.0 MiB from byte 4194304"
  gives 0 omfs-export --mapfile=table.map table.img out/
  same "$(sums_in out)" "$(sums_in in)"
}

test_a_logical_partition_puts_the_files_under_it_in_doubt() {
  make_old_volume
  cat <(head -c 3M /dev/zero) old.img >x.img
  printf '1MiB,18MiB,5\n2MiB,512KiB,6\n9MiB,8MiB,6\n' | sfdisk -q --wipe never x.img
  mkfs.fat --offset=$((9 * 2048)) x.img 8192 >/dev/null
  gives 1 omfs-export x.img out/
  says "/m/5: may have been overwritten by a FAT filesystem, at byte $((9 << 20))"
}

test_a_live_file_that_holds_other_inodes_is_a_problem() {
  for name in 1 2 3 4 5; do noise old/$name 300000; done
  noise new/big 1500000
  omfs-import -q --size=4M old x.img
  omfs-import -q --size=4M new new.img
  # A copy that stopped before the end of the file, but for its inode.
  dd if=new.img of=x.img bs=8192 count=20 conv=notrunc status=none
  local inode=$(($(inode_at new.img big) / 8192))
  dd if=new.img of=x.img bs=8192 skip=$inode seek=$inode count=2 conv=notrunc status=none
  salvages 1 x.img
  says "/big: other files' inodes lie in its blocks"
}

test_a_table_that_fits_nothing_is_disregarded() {
  make_tree
  omfs-import -q --size=4M in v.img
  cat <(head -c 1M /dev/zero) v.img v.img <(head -c 8M /dev/zero) >x.img
  printf 'x.img3 : start=10MiB, size=1MiB\nx.img4 : start=12MiB, size=1MiB\n' | sfdisk -q x.img
  gives 0 omfs-export x.img out/
  diff -r in out/p1
  diff -r in out/p2
}

test_a_size_that_was_worked_out_cuts_no_file() {
  noise in/1.mpg $((3 << 20))
  omfs-import -q --size=8M -b 32768 --swapped --no-bitmap in x.img
  truncate -s 2M x.img
  wipe x.img 0 $((3 * 32768))
  salvages 1 x.img
  says "are unreadable"
  same "$(stat -c %s out/1.mpg)" $((3 << 20))
  cmp -n 1500000 in/1.mpg out/1.mpg
  cp x.img before.img
  gives 4 fsck.omfs -y x.img
  says "cut short"
  cmp x.img before.img
}

test_a_deleted_version_never_takes_the_live_name() {
  mkdir -p old/fids0/_00000 new/fids0/_00000
  echo old >old/fids0/_00000/100
  echo new >new/fids0/_00000/100
  omfs-import -q --size=4M old x.img
  omfs-import -q --append --force new/ x.img
  wipe x.img $((3 * 8192)) $((3 * 8192))
  salvages 1 x.img
  same "$(cat out/fids0/_00000/100)" new
  has_all_of old
  gives 1 fsck.omfs -y x.img
  unpack x.img
  same "$(find got -type f -exec cat {} +)" new
}

test_what_cannot_be_decided_says_so() {
  noise in/fids0/_00000/110 9000
  printf 'type=tune\ntitle=T\nartist=A\nsource=B\ncodec=mp3\n' >in/fids0/_00000/111
  omfs-import -q --size=4M --no-bitmap in x.img
  lose_inode x.img _00000
  salvages 1 --report=r.json x.img
  says "whether it was live or deleted"
  same "$(jq -c '[.files[].state]' r.json)" '["undecided","undecided"]'
  salvages 1 --library x.img
  cmp in/fids0/_00000/110 out/lost+found/A/B/T.mp3
}

test_any_group_or_tag_file_makes_a_library() {
  for group in 0 1; do
    noise in/fids0/_0000$group/110 9000
    printf 'type=tune\ntitle=T%s\nartist=A\nsource=B\ncodec=mp3\n' $group >in/fids0/_0000$group/111
  done
  omfs-import -q --size=4M in x.img
  lose_inode x.img fids0
  lose_inode x.img _00000
  for status in 1 0; do
    salvages $status --library x.img
    cmp in/fids0/_00000/110 out/A/B/T0.mp3
    cmp in/fids0/_00001/110 out/A/B/T1.mp3
    gives $status fsck.omfs -y x.img
  done
}

test_each_file_that_a_quick_format_may_have_touched_is_a_problem() {
  for name in {10..21}; do noise in/"$name".mpg 1000000; done
  omfs-import -q --size=16M -b 32768 --swapped --no-bitmap in v.img
  cat <(head -c 1K /dev/zero) v.img >x.img
  echo 1MiB,8MiB,7 | sfdisk -q --wipe never x.img
  dd if=x.img of=part bs=1M skip=1 count=8 status=none
  mkfs.exfat part >/dev/null
  dd if=part of=x.img bs=1M seek=1 conv=notrunc status=none
  salvages 1 x.img
  local file wrong=0
  while IFS= read -r file; do
    cmp -s "$file" "in/${file##*/}" && continue
    grep -F "problem: " "$CASE/err" | grep -qF "${file#out}:" || fail "$file is wrong, and not named"
    wrong=$((wrong + 1))
  done < <(find out -name '??.mpg')
  ((wrong > 0))
  cmp in/21.mpg "$(find out -name 21.mpg)"
  ! grep -F /21.mpg: "$CASE/err" | grep -F exFAT || fail "a file beyond the format is blamed"
}

test_data_with_no_inode_is_carved() {
  mkdir in
  local sine=(-nostdin -v error -f lavfi -i sine=d=3)
  for ending in mp3 ogg flac wma wav; do ffmpeg "${sine[@]}" in/a.$ending; done
  ffmpeg -nostdin -v error -f lavfi -i testsrc=d=2 -f vob in/a.mpg
  ffmpeg -nostdin -v error -f lavfi -i testsrc -frames 1 in/a.jpg
  local shape file
  for shape in "-b 8192" "-b 8192 --swapped --no-bitmap"; do
    # shellcheck disable=SC2086
    omfs-import -q --force --size=8M $shape in x.img
    salvages 0 x.img
    diff -r in out
    for file in in/*; do lose_inode x.img "${file#in/}"; done
    salvages 1 x.img
    same "$(grep -c 'is carved' "$CASE/err") $(find out -type f | wc -l)" "7 7"
    for file in in/*; do
      cmp -n "$(stat -c %s "$file")" "$file" out/lost+found/blocks-*."${file##*.}"
    done
  done
}

test_a_carved_tune_is_named_by_what_follows_its_id3_tag() {
  mkdir in
  ffmpeg -nostdin -v error -f lavfi -i sine=d=1 a.flac
  local length shape
  # The sound starts in the tag's own sector, across two, on a block, and far on.
  for length in 21 500 8182 300001; do
    python3 -c 'import sys
n = int(sys.argv[1])
sys.stdout.buffer.write(b"ID3\3\0\0" + bytes(n >> s & 127 for s in (21, 14, 7, 0)) + bytes(n))' $length |
      cat - a.flac >in/a
    for shape in "" --swapped; do
      omfs-import -q --force --size=2M $shape in x.img
      lose_inode x.img a
      salvages 1 x.img
      cmp -n "$(stat -c %s in/a)" in/a out/lost+found/blocks-*.flac
    done
  done
}

test_a_good_checksum_outranks_a_gap_in_the_map() {
  noise in/1.mpg 50000
  omfs-import -q --size=2M -b 32768 --swapped --no-bitmap in x.img
  local gap=($(($(inode_at x.img 1.mpg) + 1024)) $((32768 + 3072)))
  wipe x.img "${gap[@]}"
  map_with_gap x.img "${gap[@]}" >map
  gives 0 omfs-export --mapfile=map x.img out/
  diff -r in out
}

test_a_generated_map_loses_no_file() {
  mkdir in
  echo hello >in/f
  omfs-import -q in x.img
  cp x.img drive
  ddrescue -q --generate-mode drive x.img map
  gives 0 omfs-export --mapfile=map x.img plain/
  diff -r in plain
  salvages 0 --mapfile=map x.img
  diff -r in out
}

test_a_map_that_does_not_fit_names_the_cure() {
  noise in/song 200000
  omfs-import -q --size=4M in v.img
  cat <(head -c 1M /dev/zero) v.img >drive
  map_with_gap drive $(($(data_at drive in/song) + 8192)) 4096 >bad
  ddrescue -q -H bad -i 1Mi -o 0 drive part.img part.map
  gives 1 omfs-export --mapfile=part.map part.img a/
  says "ddrescuelog --shift"
  test -s a/song
  ddrescue -q -H bad drive whole.img whole.map
  tail -c 4M whole.img >cut.img
  gives 1 omfs-export --mapfile=whole.map cut.img b/
  says "ddrescuelog --shift"
  gives 4 fsck.omfs -y --mapfile=whole.map cut.img
  ddrescuelog --shift -i 1Mi -o 0 part.map >shifted.map
  gives 1 omfs-export --mapfile=shifted.map part.img c/
  says "/song: bytes 8192-12287 are unreadable"
  same "$(grep -c problem: "$CASE/err")" 1
}

test_a_map_of_a_rescue_to_a_later_position_does_not_fit() {
  noise in/song 2000000
  omfs-import -q --size=2100K in drive
  map_with_gap drive $(($(data_at drive in/song) + 8192)) 4096 >bad
  ddrescue -q -H bad -o 128Ki drive x.img map
  gives 1 omfs-export --mapfile=map x.img a/
  says "does not fit"
  ddrescuelog --shift -i 0 -o 128Ki map >shifted.map
  gives 1 omfs-export --mapfile=shifted.map x.img b/
  says "/song: bytes 8192-12287 are unreadable"
  same "$(grep -c problem: "$CASE/err")" 1
  # A larger drive as the target moves nothing.
  noise larger 3000000
  ddrescue -q drive larger larger.map
  gives 0 omfs-export --mapfile=larger.map larger c/
  says "covers only the first"
}

# reads_gently OFFSET BYTES: a salvage of x.img, on a server that fails there.
reads_gently() {
  map_with_gap x.img "$1" "$2" >"$1.map"
  serve "$1-$2" -r --log=null --filter=log --filter=ddrescue file x.img logfile="$PWD/log" \
    ddrescue-mapfile="$PWD/$1.map"
  salvages 1 "$(uri "$1-$2")"
  was_read_gently log "$1" "$2"
}

test_a_bad_sector_is_read_three_times_at_most() {
  noise in/big 1000000
  mkdir in/d
  for name in {100..199}; do echo "$name" >in/d/"$name"; done
  omfs-import -q --size=8M in x.img
  reads_gently "$(inode_at x.img d)" 16384
  has_all_of in
  for bytes in 512 131072; do
    reads_gently $(($(data_at x.img in/big) + 65536)) $bytes
    cp in/big expected
    wipe expected 65536 $bytes
    cmp expected out/big
  done
}

test_salvage_never_advises_itself() {
  noise nothing.img 1000000
  salvages 2 nothing.img
  salvages 2 --volume-offset=4096 nothing.img
  mkfs.fat -C fat.img 2048 >/dev/null
  salvages 2 fat.img
  mkfs.omfs -q --size=1M empty.img
  salvages 2 --library empty.img
}

test_salvage_says_how_much_it_could_not_search() {
  make_tree
  omfs-import -q --size=4M in x.img
  map_with_gap x.img $((3 << 20)) 4096 >map
  salvages 0 --mapfile=map x.img
  says "4.0 KiB could not be searched"
}

test_an_older_volume_under_two_partitions_comes_back_once() {
  noise in/a-pad $((9 << 20))
  ffmpeg -nostdin -v error -f lavfi -i sine=d=3 in/tune.mp3
  omfs-import -q --size=12M in old.img
  cat <(head -c 2M /dev/zero) old.img <(head -c 2M /dev/zero) >x.img
  printf '1MiB,2MiB\n4MiB,\n' | sfdisk -q --wipe never x.img
  for volume in 1 2; do mkfs.omfs -q --force --volume=$volume x.img; done
  for choice in --quiet --volume=2; do
    salvages 1 $choice x.img
    cmp in/tune.mp3 "$(find out -name '*.mp3')"
  done
}

test_a_partition_of_unknown_content_puts_its_files_in_doubt() {
  noise in/a 3000000
  noise in/b 3000000
  omfs-import -q --size=8M in v.img
  cat <(head -c 1K /dev/zero) v.img >x.img
  echo 1MiB,1MiB,af | sfdisk -q --wipe never x.img
  gives 1 omfs-export x.img out/
  says "/a: may have been overwritten by another system's partition"
  same "$(grep -c problem: "$CASE/err")" 1
}

test_a_newer_volume_at_the_start_of_a_file_is_no_content() {
  noise old/a 500000
  noise new/b 1000000
  omfs-import -q --size=8M old x.img
  omfs-import -q --size=2M new new.img
  dd if=new.img of=x.img bs=8192 seek=$(($(data_at x.img old/a) / 8192)) conv=notrunc status=none
  salvages 1 x.img
  says "/a: may have been overwritten"
  has_all_of new
}

test_data_that_cannot_be_returned_is_a_problem() {
  noise in/a $((6 << 20))
  omfs-import -q --size=8M in x.img
  mkfs.omfs -q --force x.img
  salvages 1 x.img
  says "starts like nothing known"
}

test_an_older_file_is_not_also_carved() {
  noise in/0-pad $((6 << 20))
  for name in a b c; do ffmpeg -nostdin -v error -f lavfi -i sine=d=3 in/$name.mp3; done
  omfs-import -q --size=8M in x.img
  mkfs.omfs -q --force -b 4096 x.img
  salvages 1 x.img
  same "$(find out -name '*.mp3' -printf '%f\n' | sort | xargs)" "a.mp3 b.mp3 c.mp3"
}
