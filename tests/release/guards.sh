# shellcheck shell=bash
# What version 1 wrote, printed and installed.

RELEASED=$SOURCE/tests/release/version1

released() { zstd -qd "$RELEASED/$1.zst" -o "$1"; }

unpack_content() {
  mkdir content
  tar -xf "$RELEASED/content.tar.zst" -C content
}

times_in() { (cd "$1" && find . -mindepth 1 -printf '%p %T@\n' | sort); }

test_its_images_open_whole_and_can_be_edited() {
  unpack_content
  mkdir more
  echo added >more/added
  for name in plain 2k-blocks swapped no-bitmap; do
    released $name.img
    holds $name.img content
    gives 0 omfs-export -q --salvage $name.img $name/
    says_nothing
    diff -r content $name
    same "$(times_in $name)" "$(times_in content)"
    omfs-import -q --append more $name.img
    cp more/added $name/
    holds $name.img $name
  done
}

test_its_archives_import_whole() {
  unpack_content
  for format in tar cpio zip; do
    released export.$format
    # A zip's names are UTF-8.
    [[ $format != zip ]] || mv content/caf$'\xe9' content/café
    omfs-import -q export.$format $format.img
    holds $format.img content
  done
}

# keeps NAME: what was printed has all that NAME.json has, in the same places.
keeps() {
  local lost
  lost=$(printed | jq -c --slurpfile old "$RELEASED/$1.json" '. as $new | $old[0] |
    paths as $path | getpath($path) as $was | ($new | getpath($path)) as $is |
    select(($is | type) != ($was | type) or (($was | scalars) != $is)) | $path')
  same "$lost" ""
  same "$(printed | jq '[.. | arrays | length][0]')" "$(jq '[.. | arrays | length][0]' "$RELEASED/$1.json")"
}

test_its_json_only_gains_keys() {
  released plain.img
  released swapped.img
  sample karma-disk
  sample odd-names
  gives 0 omfs-info --json karma-disk.img
  keeps info-disk
  gives 0 omfs-info --json swapped.img
  keeps info-volume
  gives 0 omfs-ls -R --json plain.img
  keeps ls
  gives 0 omfs-ls -R --library --json plain.img
  keeps ls-library
  gives 4 fsck.omfs --json odd-names.img
  keeps fsck
}

test_its_options_stay() {
  local command option
  while read -r command option; do
    if [[ $command == plugin ]]; then gives 0 nbdkit "$PLUGIN" --help; else gives 0 "$command" --help; fi
    prints " $option"
  done <"$RELEASED/options.txt"
}

test_its_headers_are_installed_and_its_program_runs() {
  DESTDIR=$PWD/stage cmake --install "$BUILD" --prefix /opt/omfs >/dev/null
  local prefix=$PWD/stage/opt/omfs
  same "$(cd "$prefix/include/omfs" && find engine -type f | sort)" "$(sort "$RELEASED/headers.txt")"
  cmake -S "$SOURCE/tests/release/engine" -B program -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
  cmake --build program
  : >new.img
  truncate -s 4M new.img
  gives 0 program/released-program new.img
  same "$(printed)" "built: /album/ /album/one=first /note=kept
edited: /album/ /album/two=first, and more /new=made
repaired 1 fault: /album/ /album/two=first, and more /new=made"
  mkdir -p expected/album
  printf 'first, and more' >expected/album/two
  printf made >expected/new
  holds new.img expected
}
