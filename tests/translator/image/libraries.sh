# shellcheck shell=bash
# Which device's library a disk shows, and from which volume.

# shellcheck source=tests/translator/image/rescue_helpers.sh
source "$SOURCE/tests/translator/image/rescue_helpers.sh"

# one_tune FOLDER TITLE
one_tune() {
  noise "$1/fids0/_00000/120" 9000
  printf 'type=tune\ntitle=%s\nartist=A\nsource=B\ncodec=mp3\n' "$2" >"$1/fids0/_00000/121"
}

# two_volumes FOLDER FOLDER: a small and a large one in x.img, over whatever that holds.
two_volumes() {
  truncate -s 16M x.img
  printf '1MiB,1MiB\n2MiB,\n' | sfdisk -q --wipe never x.img
  omfs-import -q --force --volume=1 "$1" x.img
  omfs-import -q --force --volume=2 "$2" x.img
}

test_of_two_libraries_the_larger_is_shown_and_the_other_named() {
  one_tune first First
  one_tune second Second
  two_volumes first second
  gives 1 omfs-export --library x.img out/
  says "volume 1 has a library too, which is left out"
  cmp second/fids0/_00000/120 out/A/B/Second.mp3
  rm -r first/fids0/_00000
  two_volumes first second
  gives 0 omfs-ls --library x.img
}

test_an_older_volume_across_two_reaches_the_library_and_a_clone() {
  one_tune old Old
  one_tune live Live
  noise old/a-pad $((8 << 20))
  noise software/program 100
  omfs-import -q --size=16M old x.img
  wipe x.img 0 512
  two_volumes software live
  salvages 1 --library x.img
  cmp live/fids0/_00000/120 out/A/B/Live.mp3
  cmp old/fids0/_00000/120 out/A/B/Old.mp3
  gives 1 omfs-clone --salvage --size=32M x.img clone.img
  content clone.img p2/lost+found/volume-at-0/fids0/_00000/120 | cmp - old/fids0/_00000/120
}

test_a_stray_in_lost_and_found_does_not_make_a_replaytv_a_karma() {
  noise software/lost+found/001 100
  noise video/1041379200.mpg 9000
  two_volumes software video
  gives 0 omfs-export --library x.img out/
  cmp video/1041379200.mpg out/Unsorted/*.mpg
  same "$(info x.img .device)" replaytv
}

test_carved_tunes_alone_make_a_library() {
  mkdir in
  ffmpeg -nostdin -v error -f lavfi -i sine=d=1 -metadata title=T -metadata artist=A -metadata album=B in/x.mp3
  omfs-import -q in x.img
  lose_inode x.img x.mp3
  salvages 1 --library x.img
  cmp -n "$(stat -c %s in/x.mp3)" in/x.mp3 out/A/B/T.mp3
}

test_a_lost_entry_may_belong_to_any_path_of_a_library() {
  one_tune in Kept
  noise in/fids0/_00000/130 9000
  omfs-import -q in x.img
  gives 0 omfs-export --library x.img whole/ A
  lose_inode x.img 130
  gives 1 omfs-export --library x.img out/ A
  says "an entry of this folder is lost"
  noise video/1041379200.mpg 9000
  noise video/1041382800.mpg 8000
  omfs-import -q video y.img
  lose_inode y.img 1041382800.mpg
  gives 1 omfs-export --library y.img shows/ Unsorted
}

test_unreadable_tags_are_mentioned_whichever_path_is_chosen() {
  one_tune in Kept
  noise in/fids0/_00000/130 9000
  sed s/Kept/Unread/ in/fids0/_00000/121 >in/fids0/_00000/131
  omfs-import -q in x.img
  map_with_gap x.img "$(data_at x.img in/fids0/_00000/131)" 512 >map
  gives 0 omfs-export --library --mapfile=map x.img out/ A
  says "1 tag file cannot be read"
}
