# shellcheck shell=bash
# Damaged images, through the commands.

# shellcheck source=tests/translator/image/rescue_helpers.sh
source "$SOURCE/tests/translator/image/rescue_helpers.sh"

test_the_samples_are_clean() {
  for name in music continuations karma-disk replaytv-disk; do
    sample $name
    gives 0 fsck.omfs -q $name.img
    says_nothing
  done
}

test_mirrors_alone_give_a_whole_export() {
  sample music
  zero_sysblocks music.img 8192 first
  cp music.img before.img
  gives 0 omfs-export music.img out/
  says "its mirror is used"
  has_sums out music
  gives 4 fsck.omfs music.img
  gives 4 fsck.omfs -n music.img
  cmp music.img before.img
  gives 1 fsck.omfs -p music.img
  gives 0 fsck.omfs -a music.img
}

test_salvage_returns_the_files_of_a_zeroed_folder() {
  sample music
  omfs-export music.img whole/
  local folder
  folder=$(omfs-ls -qR --json music.img | jq -r '[.[].path | split("/")[:-1] | join("/")] | group_by(.) | max_by(length)[0]')
  zero_sysblocks music.img 8192 "${folder##*/}"
  cp music.img before.img
  gives 1 omfs-export music.img plain/
  says "the salvage option"
  gives 1 omfs-export --salvage music.img out/
  diff -r "whole/$folder" out/lost+found/folder-*
  diff -r -x "${folder##*/}" -x lost+found whole out
  cmp music.img before.img
}

test_the_orphan_of_odd_names() {
  sample odd-names
  gives 0 omfs-export --salvage odd-names.img out/
  test -s out/lost/orphan.txt
  gives 4 fsck.omfs --json odd-names.img
  same "$(printed | jq -r '.findings[] | [.fault, .path, .block] | join(" ")')" $'orphan /lost+found/lost/orphan.txt 328\nhidden-name /Live 6'
  gives 1 fsck.omfs -y odd-names.img
  prints "/Live (block 6): Linux opens 'Live at Madrid' instead"
  mkdir out/lost+found
  mv out/lost out/lost+found
  holds odd-names.img out
  gives 16 fsck.omfs -n -y odd-names.img
}

# Two files; the second has sector 8 and sectors 20 and 21 of its data in a gap of `map`.
make_gaps() {
  mkdir in
  seq 20000 >in/a
  seq 20001 200000 >in/b
  omfs-import --size=2M in x.img
  local at
  at=$(grep -abom1 '^20002$' x.img | cut -d: -f1)
  at=$((at - 6))
  printf '0 +\n0 %d +\n%d 512 -\n%d 5632 +\n%d 1024 /\n%d %d +\n' $((at + 4096)) $((at + 4096)) \
    $((at + 4608)) $((at + 10240)) $((at + 11264)) $((2097152 - at - 11264)) >map
  cp -r in expected
  dd if=/dev/zero of=expected/b bs=512 seek=8 count=1 conv=notrunc status=none
  dd if=/dev/zero of=expected/b bs=512 seek=20 count=2 conv=notrunc status=none
}

exports_with_gaps() {
  rm -rf out
  gives 1 omfs-export "$@" out/
  says "/b: bytes 4096-4607, 10240-11263 are unreadable"
  same "$(grep -c 'problem:' "$CASE/err")" 1
  diff -r expected out
  gives 0 omfs-export --force "$@" a.tar a
  gives 1 omfs-export --force "$@" all.tar
  tar -xOf all.tar b | cmp - expected/b
}

test_read_errors_cost_only_the_bytes_that_they_touch() {
  make_gaps
  awk 'NR == 1 {print "0x0 + 1"; next} {printf "0x%08X  0x%08X  %s\n", $1, $2, $3}' map >hex.map
  serve failing -r --filter=ddrescue file x.img ddrescue-mapfile=hex.map
  exports_with_gaps "$(uri failing)"
}

test_a_map_that_ddrescue_wrote() {
  make_gaps
  ddrescue -q --test-mode=map x.img rescued.img rescued.map
  exports_with_gaps --mapfile=rescued.map rescued.img
  gives 2 omfs-export --mapfile=in/a rescued.img y.tar
  says "in/a: line 1"
}

test_an_image_that_is_cut_short() {
  make_gaps
  truncate -s 200K x.img
  gives 1 omfs-export x.img out/
  says "the image is cut short"
  says "/b: bytes 8192-1180000 are unreadable"
  cmp in/a out/a
  cmp -n 8192 in/b out/b
  cp x.img before.img
  gives 4 fsck.omfs -y x.img
  cmp x.img before.img
}

test_a_servers_hole_that_cannot_be_read_is_named() {
  noise in/big $((6 << 20))
  omfs-import -q --size=8M in x.img
  local gap=($(($(data_at x.img in/big) + 8192)) $((5 << 20)))
  map_with_gap x.img "${gap[@]}" >map
  fallocate --punch-hole --offset "${gap[0]}" --length "${gap[1]}" x.img
  serve sparse -r --log=null --filter=ddrescue file x.img ddrescue-mapfile=map
  gives 1 omfs-export "$(uri sparse)" x.tar
  says "/big: bytes 8192-5251071 are unreadable"
  gives 1 omfs-clone --size=8M "$(uri sparse)" clone.img
  says "/big: bytes 8192-5251071 are unreadable"
}

test_an_image_that_shrinks_gives_no_silent_zeros() {
  mkdir in
  for name in {10..49}; do head -c 1M /dev/zero | tr '\0' x >in/"$name"; done
  omfs-import -q in x.img
  mkfifo pipe
  { head -c 100000 && truncate -s 30M x.img && cat; } <pipe >x.tar &
  gives 1 omfs-export --format=tar x.img pipe
  wait $!
  mkdir out
  tar -xf x.tar -C out
  for name in {10..49}; do cmp -s in/"$name" out/"$name" || says "/$name: bytes"; done
  says "/49: bytes 0-1048575 are unreadable"
}
