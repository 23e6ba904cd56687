# shellcheck shell=bash
# omfs-map on a finished image, and in single rounds. tests/examples/rescue_drive.sh has the loop.

# only_domain IMAGE ARGUMENT...: ddrescue copies that domain of the image to part.img.
only_domain() {
  rm -f part.img part.map
  omfs-map -q "$@" >domain
  ddrescue -q -m domain "$1" part.img part.map
}

domain_bytes() { ddrescuelog -b 512 -l+ domain | wc -l | awk '{print $1 * 512}'; }

test_an_image_of_the_domain_exports_whole() {
  for name in music continuations karma-disk replaytv-disk; do
    sample $name
    omfs-export -q $name.img $name.tar
    only_domain $name.img
    for map in --quiet --mapfile=part.map; do
      gives 0 omfs-export -q "$map" part.img -
      says_nothing
      printed | cmp - $name.tar
    done
    fsck.omfs -q part.img
    same "$(info $name.img "[.volumes[] | .size - .free_bytes] | add - $(domain_bytes) | fabs < 16384")" true
    gives 0 omfs-map --mapfile=part.map part.img
    says "nothing more is wanted"
    printed | cmp - domain
  done
}

test_a_volume_that_the_table_lacks() {
  sample karma-disk
  dd if=/dev/zero of=karma-disk.img bs=1 seek=286 count=16 conv=notrunc status=none
  only_domain karma-disk.img
  cmp -i 2129920 -n 512 karma-disk.img part.img
  omfs-export -q part.img - | cmp - <(omfs-export -q karma-disk.img -)
}

test_a_wrong_bitmap() {
  sample music
  omfs-export -q music.img whole.tar
  dd if=/dev/zero of=music.img bs=8192 seek=5 count=1 conv=notrunc status=none
  only_domain music.img
  omfs-export -q part.img - | cmp - whole.tar
  # What only the bitmap knows of is kept too.
  sample odd-names
  only_domain odd-names.img
  omfs-export -q --salvage part.img - | tar -t | grep orphan.txt
}

test_metadata_holds_no_file_data() {
  make_tree
  # Inodes then go where data was, and the rest of their blocks still holds it.
  yes secret | head -c 4M >disk.img || true
  serve used file disk.img
  omfs-import -q --force in "$(uri used)"
  only_domain disk.img --metadata
  same "$(grep -ac -e secret -e '^5000$' part.img)" 0
  truncate -s 4M part.img
  same "$(omfs-ls -qR --json part.img)" "$(omfs-ls -qR --json disk.img)"
  fsck.omfs -q part.img
}

test_paths_and_library_names() {
  sample karma-disk
  only_domain karma-disk.img p2/fids0/_00000/fe0
  omfs-export -q --mapfile=part.map part.img - p2/fids0/_00000/fe0 | tar -xO | cmp - <(content karma-disk.img p2/fids0/_00000/fe0)
  test "$(domain_bytes)" -lt 400000
  only_domain karma-disk.img --library In_Out
  for map in --quiet --mapfile=part.map; do
    omfs-export -q --library "$map" part.img - In_Out | cmp - <(omfs-export -q --library karma-disk.img - In_Out)
  done
  gives 1 omfs-export --library --mapfile=part.map part.img all.tar
  gives 2 omfs-map karma-disk.img nowhere
  says "has no 'nowhere'"
  same "$(printed)" ""
  sample replaytv-disk
  only_domain replaytv-disk.img --volume=2 Video/1009763997.mpg
  omfs-export -q --volume=2 --mapfile=part.map part.img - Video/1009763997.mpg | tar -xO | cmp - <(content replaytv-disk.img p2/Video/1009763997.mpg)
  test "$(domain_bytes)" -lt 1200000
}

test_gaps_are_for_a_clone() {
  sample karma-disk
  mark karma-disk.img 9000 firmware
  only_domain karma-disk.img
  gives 1 omfs-clone -n --mapfile=part.map part.img new.img
  says "outside its volumes"
  only_domain karma-disk.img --gaps
  gives 0 omfs-clone --mapfile=part.map part.img new.img
  says "none of that is in use"
  cmp -n 32768 karma-disk.img new.img
  unpack new.img
  has_disk_sums got karma-disk
}

test_an_unfinished_rescue() {
  sample karma-disk
  ddrescue -q -s 128Ki karma-disk.img part.img part.map
  gives 0 omfs-map --mapfile=part.map part.img nowhere/yet
  says "still wanted"
  printed | ddrescuelog -l+ - | grep -x $((2129920 / 512))
  # Without the map, what is missing can only be called damage.
  gives 1 omfs-map part.img
  says "if the rescue is unfinished, --mapfile"
  printed | ddrescuelog -l+ - | grep -x $((2129920 / 512))
  seq 1000 >text
  gives 2 omfs-map text
  says "not an OMFS image"
}
