# shellcheck shell=bash
# shellcheck source=tests/translator/export/karma_files.sh
source "$SOURCE/tests/translator/export/karma_files.sh"

test_names_stay_without_it_and_one_hint_says_so() {
  make_awkward_karma
  gives 0 omfs-export --library karma.img out/
  same "$(grep -c 'the portable option' "$CASE/err") $(grep -c warning: "$CASE/err")" "1 0"
  test -s 'out/R.E.M./Up/#1 Crush.mp3' -a -s 'out/the who/Live/Intro.mp3'
  make_tree
  omfs-import -q in/Björk plain.img
  gives 0 omfs-ls plain.img
  same "$(grep -c hint: "$CASE/err")" 0
}

test_every_view_and_command_has_the_same_names() {
  make_awkward_karma
  gives 0 omfs-export --library --portable karma.img out/
  says "/R.E.M_: is renamed from 'R.E.M.'"
  says "/The Who: also holds what 'the who' held"
  same "$(grep -c hint: "$CASE/err")" 0
  # A player reads these as URLs, so none has ?, # or an escape.
  same "$(grep -v '^#' out/Playlists/Mix.m3u8 | tail -n 6)" "../The Who/Live/Intro.mp3
../The Who/Live/Intro (2).mp3
../The Who/Live_ 1975 (2)/Why_.mp3
../The Who/Live_ 1975/Why_.mp3
../R.E.M_/Up/_1 Crush.mp3
../R.E.M_/Up/100_25 or 50% off.mp3"
  same "$(plays out)" "$(echo 2{0..7})"
  same "$(omfs-ls -qR --library --portable karma.img | grep -v '/$' | sort)" "$(find out -type f -printf '%P\n' | sort)"
  mount_image -o library,portable=true karma.img
  diff -r out mnt
  serve view -r "$PLUGIN" file=karma.img library=true portable=true
  mkdir tar fat
  nbdcopy "$(uri view tar)" - | tar -xC tar
  diff -r out tar
  gives 0 omfs-export --library --portable --format=fat karma.img fat.img
  same "$(grep -c 'for FAT' "$CASE/err")" 0
  mcopy -s -i fat.img :: fat
  diff -r out fat
  # Only what is chosen is spoken of.
  gives 0 omfs-export --library --portable karma.img some.tar R.E.M_
  same "$(grep -c warning: "$CASE/err")" 3
}

test_an_album_spelt_three_ways_is_one_folder_on_fat() {
  tune 20 'The Beatles' 'Help!' One
  tune 21 'The beatles' 'Help!' Two
  tune 22 'The Beatles' 'HELP!' Three
  playlist 20 21 22
  omfs-import -q in karma.img
  gives 0 omfs-export --library --format=fat karma.img fat.img
  says "/The beatles: is merged into 'The Beatles' for FAT"
  says "4 files and 3 folders"
  mkdir out
  mcopy -s -i fat.img :: out
  same "$(cd out && echo T*/*/*)" "$(echo 'The Beatles/Help!/'{One,Three,Two}.mp3)"
  same "$(plays out)" "20 21 22"
}
