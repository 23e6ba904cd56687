# shellcheck shell=bash
# omfs-import --library, judged by libkarma's riocp and by ffprobe.

# tune FILE [FFMPEG-OPTION...]: noise that is different for each name.
tune() {
  mkdir -p "$(dirname "$1")"
  ffmpeg -nostdin -v error -f lavfi \
    -i "anoisesrc=d=${LENGTH:-0.3}:r=44100:seed=$(cksum <<<"$1" | cut -c1-8)" "${@:2}" "file:$1"
}

# copies FILE...: small untagged MP3s, each with bytes of its own.
copies() {
  local file
  for file; do
    mkdir -p "$(dirname "$file")"
    printf '\xFF\xF3\x40\xC0%100s' "$(cksum <<<"$file")" 2 3 4 >"$file"
  done
}

shelves() { omfs-ls -qR --library "$@" | grep '\.' | paste -sd '|'; }
members() { omfs-export -q --library "$1" - "Playlists/$2.m3u8" | tar -xO | sed -n 's|^\.\./||p' | paste -sd '|'; }

# These look at the folder `got`. Without an absolute path, riocp would search the network.
rio() { HOME=$PWD LC_ALL=C.UTF-8 riocp -a "$PWD/$1" "${@:2}" 2>&1; }
tag() { sed -n "s/^$2=//p" "$(grep -rlaFx "title=$1" got/fids0)"; }
index_body() { tail -c +9 "$1/var/smalldb" | head -c -4; }

# judged IMAGE TUNES [OPTION...]: libkarma lists that many through the index and through the tag
# files alike, and builds the same index.
judged() {
  fsck.omfs -q "${@:3}" "$1"
  unpack "$1" "${@:3}"
  rio got -w -S type=tune -u '%a/%s/%t.%c' | grep '^ *[0-9]' >by-index
  rio got -w -b -S type=tune -u '%a/%s/%t.%c' | grep '^ *[0-9]' >by-tags
  cmp by-index by-tags
  same "$(wc -l <by-index)" "$2"
  rm -rf rebuilt
  cp -r got rebuilt
  rm rebuilt/var/smalldb
  rio rebuilt -b >/dev/null
  cmp <(index_body got) <(index_body rebuilt)
}

# agrees_with_ffprobe TITLE FILE
agrees_with_ffprobe() {
  ffprobe -v error -of json -show_entries stream=sample_rate,channels,bit_rate:format=duration,bit_rate "$2" |
    jq -e --argjson ms "$(tag "$1" duration)" --arg hz "$(tag "$1" samplerate)" --arg rate "$(tag "$1" bitrate)" '
      .streams[0] as $s | (($s.bit_rate // .format.bit_rate | tonumber) / 1000) as $kbit |
      (((.format.duration | tonumber) * 1000 - $ms) | fabs) < 60 and $s.sample_rate == $hz and
      $rate[1:2] == (if $s.channels == 1 then "m" else "s" end) and
      ((($rate[2:] | tonumber) / $kbit - 1) | fabs) < 0.05' >/dev/null ||
    fail "$2: ffprobe differs from $(tag "$1" duration) ms, $(tag "$1" samplerate) Hz, $(tag "$1" bitrate)"
}

test_five_codecs_are_true_and_come_back() {
  local kind
  for kind in mp3 ogg flac wma wav; do
    LENGTH=3 tune in/x.$kind -ac 2 -metadata "title=Jóga $kind" -metadata 'artist=The Björk' \
      -metadata album=東京 -metadata track=3/12 -metadata date=1997 -metadata genre=Pop
  done
  LENGTH=3 tune in/vbr.mp3 -q:a 2 -ar 22050 -metadata title=vbr -metadata artist=Zed
  echo cover >in/cover.jpg
  printf 'x.wav\nx.mp3\n' >in/Mix.m3u
  gives 0 omfs-import --library in a.img
  says "imported 6 tunes, 1 playlist and 1 taxi file into a.img"
  judged a.img 6
  omfs-export -q --library a.img out/
  for kind in mp3 ogg flac wma wav; do
    cmp in/x.$kind "out/The Björk/東京/03 Jóga $kind.$kind"
    agrees_with_ffprobe "Jóga $kind" in/x.$kind
    same "$(tag "Jóga $kind" year) $(tag "Jóga $kind" genre) $(tag "Jóga $kind" length)" \
      "1997 Pop $(stat -c %s in/x.$kind)"
  done
  agrees_with_ffprobe vbr in/vbr.mp3
  same "$(tag vbr bitrate | cut -c1-2) $(tag 'Jóga mp3' bitrate) $(tag 'Jóga wav' bitrate)" "vm fs128 fs1411"
  same "$(tag vbr rid)" "$(tail -c +$(($(tag vbr offset) + 1)) in/vbr.mp3 | md5sum | cut -c1-32)"
  cmp in/cover.jpg out/Taxi/cover.jpg
  same "$(members a.img Mix)" "The Björk/東京/03 Jóga wav.wav|The Björk/東京/03 Jóga mp3.mp3"
  gives 0 rio got -w -L -S fid=256 -l '%l/%t'
  prints "Mix/Jóga wav"

  # The same from a tar, a pipe and a zip, and again later.
  tar --sort=name -cf a.tar -C in .
  omfs-import -q --library a.tar tar.img
  gzip <a.tar | omfs-import -q --library - pipe.img
  cmp tar.img pipe.img
  omfs-import -q --library in again.img
  cmp a.img again.img
  gives 0 omfs-import -n --library - dry.img <a.tar
  prints "x.ogg -> The Björk/東京/03 Jóga ogg.ogg"
  prints "Mix.m3u -> Playlists/Mix.m3u8"
  [[ ! -e dry.img ]]
  omfs-import -q --library --size="$(printed | sed -n 's/^size needed: \([0-9]*\).*/\1/p')" a.tar tight.img

  gives 0 omfs-import in plain.img
  same "$(grep -c -- --library "$CASE/err")" 1
}

test_content_decides() {
  mkdir in
  ffmpeg -v error -f lavfi -i 'anoisesrc=d=4:r=44100,volume=0:enable=lt(t\,1)' -q:a 2 \
    -write_xing 0 -id3v2_version 0 in/quiet.mp3
  tune in/flac.mp3 -f flac
  tune in/aac.mp3 -f adts
  tune in/opus.ogg -c:a libopus
  tune in/float.wav -c:a pcm_f32le
  tune in/video.avi -c:a mp3
  LENGTH=2 tune whole.mp3 -id3v2_version 0
  { head -c 3000 /dev/zero && cat whole.mp3; } >in/zeros
  head -c $(($(stat -c %s whole.mp3) / 2)) whole.mp3 >in/half.mp3
  tail -c +1001 whole.mp3 >in/ripped
  tar -cf in/inside.tar whole.mp3
  ffmpeg -v error -i whole.mp3 -f wav - >in/piped.wav
  printf 'fLaC\0\0\0\42broken' >in/broken.flac
  : >in/empty.mp3
  mkdir in/__MACOSX
  echo litter | tee in/._quiet.mp3 in/.DS_Store in/Thumbs.db >in/__MACOSX/x
  gives 0 omfs-import --library in a.img
  says "aac.mp3: is audio that a Karma cannot play (AAC)"
  says "opus.ogg: is audio that a Karma cannot play (Opus)"
  says "float.wav: is audio that a Karma cannot play"
  says "broken.flac: is audio that a Karma cannot play (damaged)"
  says "empty.mp3: holds no audio"
  says "skipped 4 files that macOS or Windows added"
  says "6 tunes, 0 playlists and 7 taxi files"
  judged a.img 6
  same "$(tag quiet duration | cut -c1-2) $(tag quiet bitrate | cut -c1)" "40 v"
  same "$(tag flac codec) $(tag zeros offset) $(tag piped duration)" "flac 3000 2000"
  (($(tag half duration) > 950 && $(tag half duration) < 1050))
}

test_names_from_old_tags_and_from_paths() {
  copies in/{utf8,1252,1251}.mp3 'in/Music/Air/Moon Safari/CD1/02 - Sexy Boy.mp3' \
    'in/Blur - 13/1-03 Coffee.mp3' 'in/Cher - Believe.mp3' $'in/Bjo\xCC\x88rk/Post/1999.mp3'
  printf 'TAG%-30s%-30s%-65s' $'It\xE2\x80\x99s' $'Bj\xC3\xB6rk' A >>in/utf8.mp3
  printf 'TAG%-30s%-30s%-65s' $'It\x92s' $'Bj\xF6rk' B >>in/1252.mp3
  printf 'LYRICSBEGININD0000210000021LYRICS200TAG%-30s%-95s' $'\xCA\xE8\xED\xEE' C >>in/1251.mp3
  omfs-import -q --library in a.img
  same "$(shelves a.img)" "Air/Moon Safari/02 Sexy Boy.mp3|Björk/A/It’s.mp3|Björk/B/It’s.mp3|Björk/Post/1999.mp3|\
Blur/13/03 Coffee.mp3|C/Unknown Album/Êèíî.mp3|Cher/Unknown Album/Believe.mp3|Playlists/All Music.m3u8"
  judged a.img 7
  same "$(tag Êèíî trailer)" 164
  gives 0 omfs-import -n --library --charset=CP1251 in b.img
  prints "C/Unknown Album/Кино.mp3"
}

test_playlists_as_people_save_them() {
  copies in/{A,B}/X/01.mp3 'in/A/X/é 1%20[#].mp3' 'in/A/X/#1.mp3'
  local a='A/X/01 01.mp3' b='B/X/01 01.mp3' odd='A/X/é 1%20[#].mp3' list
  mkdir in/lists
  printf '#EXTM3U\r\n#EXTINF:1,x\r\nK:\\Music\\b\\x\\01.MP3\r\n\\Music\\A\\X\\\xE9 1%%20[#].mp3\r\n' >in/lists/1252.m3u
  printf '\xEF\xBB\xBF../B/X/01.mp3\r#A/X/01.mp3\r../A/X/e\xCC\x81 1%%20[#].mp3' >in/lists/mac.m3u
  printf 'B\\X\\01.mp3\r\n%s\r\n' "$odd" | iconv -f UTF-8 -t UTF-16 >in/lists/wide.m3u8
  printf 'B\\X\\01.mp3\r\n%s\r\n' "$odd" | iconv -f UTF-8 -t UTF-16BE >in/lists/unmarked.m3u
  printf '[playlist]\nFile2=file:///home/u/A/X/é%%201%%2520%%5B%%23].mp3\nFile1=/m/B/X/01.mp3\n' >in/lists/uri.pls
  printf '01.mp3\n#1.mp3\n../../lists/mac.m3u\n' >in/A/X/beside.m3u
  gives 0 omfs-import --library in a.img
  for list in 1252 mac wide unmarked uri; do same "$(members a.img $list)" "$b|$odd"; done
  same "$(members a.img beside)" "$a|A/X/#1.mp3|$b|$odd"

  printf 'X/01.mp3\ngone.mp3\nhttp://radio.invalid/01.mp3\nbad.m3u\nA/X/01.mp3\n' >in/bad.m3u
  gives 1 omfs-import --library in b.img
  says "bad.m3u: line 1, 'X/01.mp3', is left out: it fits both 'A/X/01.mp3' and 'B/X/01.mp3'"
  says "line 2, 'gone.mp3', is left out"
  says "plays no streams"
  says "in a loop"
  same "$(members b.img bad)" "$a"
}

test_a_member_from_another_folder_is_pointed_out() {
  copies in/Blur/13/01.mp3 in/top.mp3
  printf 'K:/Music/Blur/13/01.mp3\nK:/Music/top.mp3\n01.mp3\n../01.mp3\n' >in/sure.m3u
  gives 0 omfs-import -q --library in a.img
  says_nothing
  echo Air/Moon/01.mp3 >in/guess.m3u
  gives 0 omfs-import -q --library in b.img
  says "guess.m3u: for 1 line, only the file's name fits"
  says "'Blur/13/01.mp3' for 'Air/Moon/01.mp3'"
}

test_sources_with_one_path_links_and_large_files_lose_nothing() {
  copies one/01.mp3 two/01.mp3
  echo 01.mp3 | tee one/first.m3u >two/second.m3u
  ln two/01.mp3 two/link.mp3
  { seq 2500000 && seq 10; } >two/large
  truncate -s 30M two/large
  tar -cS -C two . | gives 0 omfs-import --library one - a.img
  omfs-export -q --library a.img out/
  cmp one/01.mp3 "out/$(members a.img first)"
  cmp two/01.mp3 "out/$(members a.img second)"
  cmp two/01.mp3 out/*/*/link.mp3
  cmp two/large out/Taxi/large
  TMPDIR=/nowhere gives 2 omfs-import --library - b.img < <(tar -c -C two large)
  says TMPDIR
  [[ ! -e b.img ]]
}

test_append_keeps_what_is_there() {
  copies old/A/B/{1,2}.mp3 new/C/D/3.mp3
  echo A/B/1.mp3 >old/Mix.m3u
  omfs-import -q --library old first.img
  unpack first.img
  # The player's index knows of plays that a tag file does not.
  printf 'play_count=7\nplay_last=1100000000\n' >>got/fids0/_00000/131
  rm got/var/smalldb
  rio got -b >/dev/null
  sed -i /^play_/d got/fids0/_00000/131
  printf 'play_count=4\nmood=blue\n' >>got/fids0/_00000/121
  mv got played
  omfs-import -q --size=4M played a.img

  cp -r old/A new
  printf 'C/D/3.mp3\nA/B/2.mp3\n' >new/New.m3u
  gives 0 omfs-import --library --append new a.img
  says "1 tune, 1 playlist and 0 taxi files"
  says "2 already there"
  judged a.img 3
  cmp {played,got}/fids0/_00000/121
  same "$(tag 2 play_count)" 7
  same "$(members a.img 'All Music')" "A/B/01 1.mp3|C/D/03 3.mp3|A/B/02 2.mp3"

  cp a.img before.img
  omfs-import -q --library --append old new a.img
  cmp a.img before.img

  mkdir edit
  echo '../A/B/02 2.mp3' >edit/Mix.m3u8
  omfs-import -q --library --append --force edit a.img
  same "$(members a.img Mix)" "A/B/02 2.mp3"

  unpack a.img
  mv got unchanged
  head -c 5M /dev/urandom >new/large
  gives 2 omfs-import --library --append new a.img
  says "too small"
  holds a.img unchanged
}

test_append_finds_the_music_of_a_whole_disk() {
  sample karma-disk
  omfs-export -q --library karma-disk.img before/
  copies new/A/B/1.mp3
  echo 1.mp3 >new/New.m3u
  omfs-import -q --library --append new karma-disk.img
  omfs-export -q --library karma-disk.img after/
  cmp new/A/B/1.mp3 'after/A/B/01 1.mp3'
  same "$(members karma-disk.img New)" "A/B/01 1.mp3"
  diff -r -x A -x New.m3u8 -x All.m3u8 -x var before after
  unpack karma-disk.img
  has_sums got/p1 karma-disk.p1
}

test_append_knows_an_old_tune_that_cannot_be_measured() {
  # This sample's tunes hold no audio.
  sample karma-disk
  omfs-export -q --library karma-disk.img before/
  gives 0 omfs-import --library --append --force --exclude=All.m3u8 before karma-disk.img
  says "0 tunes, 0 playlists and 0 taxi files"
  omfs-export -q --library karma-disk.img after/
  diff -r -x var before after
}

test_append_that_is_killed_leaves_the_library_whole() {
  copies old/A/B/1.mp3 new/C/D/2.mp3
  echo 1.mp3 >old/Old.m3u
  echo 2.mp3 >new/New.m3u
  omfs-import -q --library old first.img
  local sync
  for ((sync = 1; ; sync++)); do
    cp first.img a.img
    { strace -f -o /dev/null -e "inject=fdatasync:signal=KILL:when=$sync" \
      omfs-import -q --library --append new a.img && break; } 2>/dev/null
    gives 0 omfs-export --force --library a.img out.tar
    grep -q stale "$CASE/err" && fail "sync $sync: a playlist lists what is not there"
    tar -xOf out.tar 'A/B/01 1.mp3' | cmp - old/A/B/1.mp3
    # A mirror may be behind its first copy.
    fsck.omfs -qy a.img >/dev/null || same $? 1
    omfs-import -q --library --append new a.img
    same "$(members a.img 'All Music')" "A/B/01 1.mp3|C/D/02 2.mp3"
  done
  ((sync > 4))
  judged a.img 2
}

test_salvage_names_a_tune_by_the_tags_inside() {
  local kind
  for kind in flac mp3 ogg wav wma; do
    tune in/x.$kind -metadata title=T -metadata artist=A -metadata album=B
  done
  omfs-import -q --library in a.img
  for kind in 121 131 141 151 161; do zero_sysblocks a.img 8192 $kind; done
  gives 1 omfs-export --library --salvage a.img out/
  says "is named by the tags inside it"
  for kind in flac mp3 ogg wav wma; do cmp in/x.$kind out/A/B/T.$kind; done
}
