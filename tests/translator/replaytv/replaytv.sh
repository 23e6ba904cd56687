# shellcheck shell=bash
# A ReplayTV's library. 1009000000.FiledArray is constructed from published notes, and ReplayPC's
# reader agrees with it: episodes 0 to 10 of a show, a day apart, with episode 2 deleted; a film;
# and one part of a serial.

FIRST_SHOW=1009760397
DAY=86400

# record SIZE KEY=VALUE...: one show record, laid out here from the same notes.
record() {
  python3 -S - "$@" <<'PYTHON'
import os, struct, sys
size, given = int(sys.argv[1]), dict(os.fsencode(each).split(b"=", 1) for each in sys.argv[2:])
record = bytearray(size)
def put(at, form, *values): struct.pack_into(">" + form, record, at, *values)
film = struct.pack(">4H", 0x800, 30, int(given[b"year"]), 145) if b"year" in given else b""
parts = struct.pack(">2H", int(given[b"part"]), 3) if b"part" in given else b""
texts = [given.get(key, b"") + b"\0" for key in b"title episode plot cast guests genre producer director".split()]
put(4, "I", int(given[b"id"]))
put(24, "I4xI8x16s", 80, 1, b"KQED")
put(104, "III4xI8xH", 272, 1, 1, 0x20 * bool(film) + 0x40 * bool(parts), 30)
put(140, "8B228s", *map(len, texts), (parts + film if b"parts_first" in given else film + parts) + b"".join(texts))
put(392, "I", int(given.get(b"seconds", 0)))
put(408, "II", 1, 0 if b"deleted" in given else 1)
sys.stdout.buffer.write(record)
PYTHON
}

# The folders `guide` and `video` become the volumes of disk.img.
make_disk() {
  rm -f disk.img
  truncate -s 16M disk.img
  printf 'label: dos\n2,4096,4d\n4098,,4d\n' | sfdisk -q disk.img
  omfs-import -q --volume=1 --swapped --no-bitmap -b 4K guide disk.img
  omfs-import -q --volume=2 --swapped --no-bitmap -b 32K video disk.img
}

recording() { for id; do echo "stream $id" >"video/$id.mpg" && echo "index $id" >"video/$id.ndx"; done; }

sample_folders() {
  mkdir -p guide/user/ReplayChannels/3/ReplayChannels video
  cp "$SOURCE/tests/translator/replaytv/1009000000.FiledArray" guide/user/ReplayChannels/3/ReplayChannels
  recording $FIRST_SHOW $((FIRST_SHOW + 10 * DAY))
}

files() { (cd "$1" && find . -type f -printf '%P\n' | sort); }
field() { xmllint --xpath "string($2)" "$1"; }

test_recordings_get_their_titles() {
  sample_folders
  local film serial episode='Café Show/Café Show - 2001-12-31 - Episode 0'
  film=$(od -An -tu4 --endian=big -j $((4096 + 2 * 444 + 4)) -N4 guide/user/*/3/*/*.FiledArray | tr -d ' ')
  serial=$(od -An -tu4 --endian=big -j $((4096 + 3 * 444 + 4)) -N4 guide/user/*/3/*/*.FiledArray | tr -d ' ')
  recording "$film" "$serial" 1041379200
  ffmpeg -nostdin -y -v error -f lavfi -i testsrc=d=1:s=160x120:r=30 -f lavfi -i sine=d=1:r=48000 \
    -c:v mpeg2video -c:a mp2 -f vob video/$FIRST_SHOW.mpg
  echo events >video/$FIRST_SHOW.evt
  mkdir video/other
  echo live | tee video/circular.mpg video/other/notes >video/1000000000.ndx
  make_disk
  gives 0 omfs-ls disk.img
  says "this is a ReplayTV; the library option"
  gives 0 omfs-info disk.img
  prints "seems to be a ReplayTV, with 5 recordings"
  same "$(info disk.img '[.device, .recordings] | join(" ")')" "replaytv 5"
  TZ=America/Los_Angeles gives 0 omfs-export --library disk.img out/
  says "no title was found for 1 recording"
  same "$(files out | grep -v '^Serial/')" "$episode.evt
$episode.mpg
$episode.ndx
$episode.nfo
$(printf 'Café Show/Café Show - 2002-01-10 - Episode 10.%s\n' mpg ndx nfo)
$(printf 'Films/A Film (1999).%s\n' mpg ndx nfo)
Unsorted/1000000000.ndx
Unsorted/2003-01-01 - 1041379200.mpg
Unsorted/2003-01-01 - 1041379200.ndx
Unsorted/circular.mpg
Unsorted/other/notes"
  cmp video/$FIRST_SHOW.mpg "out/$episode.mpg"
  cmp "video/$film.ndx" 'out/Films/A Film (1999).ndx'
  same "$(ffprobe -v error -show_entries stream=codec_name -of default=nw=1:nk=1 "out/$episode.mpg" | sort | paste -sd ' ')" "mp2 mpeg2video"
  find out -name '*.nfo' -exec xmllint --noout {} +
  same "$(field "out/$episode.nfo" 'concat(/episodedetails/title, "|", //showtitle, "|", //plot, "|", //aired, "|", //studio, "|", //runtime)')" \
    "Episode 0|Café Show|A description.|2001-12-31|KXYZ|30"
  same "$(field 'out/Films/A Film (1999).nfo' 'concat(/movie/title, "|", //year)')" "A Film|1999"
  same "$(field out/Serial/*.nfo //tag)" "Part 2 of 3"
  # The same in a view, and in the mount.
  omfs-export -q --library --format=fat disk.img fat.img
  mtype -i fat.img "::Films/A Film (1999).mpg" | cmp - "video/$film.mpg"
  mount_image -o library disk.img
  diff -r out mnt
}

test_records_are_found_by_their_content() {
  mkdir -p guide/new video/Video
  recording 1100000000 1100000001 1100000002 1100000003 1100000004
  mv video/1* video/Video
  {
    head -c 20 /dev/zero
    record 512 id=1100000000 title=Old deleted=
    record 512 id=1100000001 title=Gone deleted=
    record 512 id=1100000002 title=First year=1950 part=2
    record 512 id=1100000003 title=Second year=1960 part=1 parts_first=
  } >guide/a.FiledArray
  record 512 id=1100000000 title=New seconds=3659 'cast=Ann Lee; Downey, Jr.' guests=Bo >guide/new/shows
  record 444 id=1100000004 title=Planned >guide/ReplayRecordList.File
  make_disk
  omfs-export -q --library disk.img out/
  same "$(files out | grep mpg)" "Films/First (1950).mpg
Films/Second (1960).mpg
Gone/Gone - 2004-11-09.mpg
New/New - 2004-11-09.mpg
Unsorted/2004-11-09 - 1100000004.mpg"
  same "$(field out/New/*.nfo 'concat(//runtime, "|", //actor[2]/name, "|", //actor[3]/name)')" "61|Downey, Jr.|Bo"
  same "$(field out/Films/Second*.nfo //tag)" "Part 1 of 3"
}

test_titles_stay_text_and_clashes_keep_both() {
  mkdir guide video
  local id=1100000000 title long
  long=$(printf '\351%.0s' {1..200})
  for title in '../<b>&amp;]]>' $'a\e[2J\nb\x92s' Unsorted .. Twin Twin "$long" "$long" $'\xef\xbf\xbe' $'\x81'; do
    recording $((++id))
    record 444 id=$id "title=$title" 'episode=/"' >>guide/x.FiledArray
  done
  rm video/1100000005.ndx
  make_disk
  gives 0 omfs-export -q --library disk.img out/
  says_nothing
  find out -name '*.nfo' -exec xmllint --noout {} +
  same "$(cat out/*/*.mpg | sort)" "$(cat video/*.mpg)"
  same "$(field out/___\<*/*.nfo //showtitle)" '../<b>&amp;]]>'
  test -f "out/a [2J b’s/a [2J b’s - 2004-11-09 - _\".mpg"
  test -d 'out/Unsorted (show)'
  same "$(cat 'out/Twin/Twin - 2004-11-09 - _" (2)'.{mpg,ndx})" $'stream 1100000006\nindex 1100000006'
  same "$(cat out/éé*/*'(2)'.{mpg,ndx})" $'stream 1100000008\nindex 1100000008'
}

test_a_damaged_guide_costs_only_names() {
  sample_folders
  make_disk
  local at
  # "isod", as the swapped disk has it, in the first record.
  at=$(($(grep -abo dosi disk.img | awk -F: 'NR == 1 {print $1}') / 512 * 512))
  printf '0 +\n0 %d +\n%d 512 -\n%d %d +\n' $at $at $((at + 512)) $((16777216 - at - 512)) >map
  gives 1 omfs-export --library --mapfile=map disk.img out/
  says "1009000000.FiledArray: some of it is unreadable"
  same "$(files out | grep mpg)" $'Café Show/Café Show - 2002-01-10 - Episode 10.mpg\nUnsorted/2001-12-31 - 1009760397.mpg'
  # The same sector costs nothing when its recording is gone.
  rm video/$FIRST_SHOW.*
  make_disk
  gives 0 omfs-ls --library --mapfile=map disk.img
  gives 0 omfs-ls --library --volume=2 disk.img
  says "the titles are usually on another volume"
  same "$(printed)" Unsorted/
  # The guide's volume loses its root folder, and then all of itself.
  dd if=/dev/zero of=disk.img bs=1024 seek=13 count=8 conv=notrunc status=none
  gives 1 omfs-ls --library disk.img
  says "outside the library, p1/: no copy of the root folder"
  gives 1 omfs-ls --library --salvage disk.img
  same "$(printed)" "Café Show/"
  dd if=/dev/zero of=disk.img bs=1024 seek=1 count=2048 conv=notrunc status=none
  gives 1 omfs-export --library disk.img bare/
  same "$(cat bare/Unsorted/*.mpg)" "$(cat video/*.mpg)"
}

test_deleted_recordings_get_their_titles() {
  sample_folders
  local deleted=$((FIRST_SHOW + 2 * DAY))
  recording $deleted 1041379200
  make_disk
  mount_image -o rw,volume=2 disk.img
  rm mnt/$deleted.* mnt/1041379200.*
  unmount
  same "$(omfs-info -q --salvage --json disk.img | jq .recordings)" 2
  gives 0 omfs-export --library --salvage disk.img out/
  same "$(files out/lost+found)" "$(printf '2003-01-01 - 1041379200.%s\n' mpg ndx)
$(printf 'Café Show/Café Show - 2002-01-02 - Episode 2.%s\n' mpg ndx nfo)"
  cmp video/$deleted.mpg out/lost+found/Caf*/*.mpg
  same "$(files 'out/Café Show' | wc -l)" 6
}

test_one_show_is_rescued_with_its_guide() {
  sample_folders
  head -c 3M /dev/zero | tr '\0' x >video/1041379200.mpg
  make_disk
  omfs-map -q --library disk.img 'Café Show' >domain
  ddrescue -q -m domain disk.img part.img part.map
  test "$(tr -cd x <part.img | wc -c)" -lt 1000
  gives 0 omfs-export --library --mapfile=part.map part.img out/ 'Café Show'
  same "$(cat out/*/*.mpg)" "$(cat video/{$FIRST_SHOW,$((FIRST_SHOW + 10 * DAY))}.mpg)"
  serve view "$PLUGIN" disk.img library=true view=tar
  nbdcopy "$(uri view)" - | tar -t | grep 'Episode 10.nfo'
}

test_other_disks() {
  sample karma-disk
  gives 0 omfs-info karma-disk.img
  prints "seems to be a Rio Karma, with 5 tunes"
  same "$(info karma-disk.img '[.device, .tunes] | join(" ")')" "karma 5"
  gives 2 omfs-ls --library --volume=1 karma-disk.img
  says "no recording of a ReplayTV"
  says "every volume, or add salvage"
  mkdir in
  echo film >in/1.mpg
  omfs-import -q in plain.img
  same "$(info plain.img .device)" null
  gives 2 omfs-ls --library --salvage plain.img
  same "$(grep -c salvage "$CASE/err")" 0
}
