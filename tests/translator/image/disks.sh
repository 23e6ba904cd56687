# shellcheck shell=bash
# Whole disks, from files and over NBD.

# exFAT's files are read in tests/system/kernel.sh, by Linux.
check_every_view() {
  unpack "$1"
  has_disk_sums got "$2"
  serve "$3" "$PLUGIN" file="$1"
  for view in tar fat32 exfat; do nbdcopy "$(uri "$3" $view)" $view.view; done
  omfs-export -q "$1" - | cmp - tar.view
  same "$(fsck.fat -n fat32.view | wc -l)" 2
  rm -rf got
  mkdir got
  mcopy -s -i fat32.view :: got
  has_disk_sums got "$2"
  same "$(fsck.exfat -n exfat.view | sed 1d | cut -d, -f1)" "exfat.view: clean. directories $(find got -type d | wc -l)"
  [[ ! -e $2.exfat ]] || cmp exfat.view "$2.exfat"
  mv exfat.view "$2.exfat"
}

check_disk() {
  sample "$1"
  cp "$1.img" wiped.img
  dd if=/dev/zero of=wiped.img bs=512 count=1 conv=notrunc status=none
  serve whole -r file "$1.img"
  serve wiped -r --filter=blocksize-policy file wiped.img blocksize-minimum=512 blocksize-maximum=4096 blocksize-error-policy=error
  check_every_view "$1.img" "$1" a
  check_every_view wiped.img "$1" b
  check_every_view "$(uri whole)" "$1" c
  check_every_view "$(uri wiped)" "$1" d
}

test_karma() { check_disk karma-disk; }
test_replaytv() { check_disk replaytv-disk; }

test_a_packed_image_gets_a_command_that_works() {
  sample karma-disk
  qemu-img convert -O qcow2 karma-disk.img 'k 1.qcow2'
  xz -k -1 --block-size=1M karma-disk.img
  gzip -k karma-disk.img
  local packed command
  for packed in 'k 1.qcow2' karma-disk.img.{xz,gz}; do
    gives 2 omfs-ls "$packed"
    command=$(sed 's/.*after serving it with: //' "$CASE/err")
    rm -f omfs.sock
    eval "$command --pid-file='$CASE/$packed.pid'" 2>/dev/null || eval "${command/nbdkit/nbdkit -P \'$CASE/$packed.pid\'}"
    unpack 'nbd+unix:///?socket=omfs.sock'
    has_disk_sums got karma-disk
  done
  gives 2 omfs-ls "$IMAGES/music.img.zst"
  says "is compressed with zstd"
}

test_a_lost_connection_is_an_error_and_no_damage() {
  sample music
  serve doomed -r file music.img
  mkfifo pipe
  { head -c 100000 >/dev/null && kill -KILL "$(cat "$CASE/doomed.pid")" && cat >/dev/null; } <pipe &
  gives 2 omfs-export --format=tar "$(uri doomed)" pipe
  says "the connection to the NBD server was lost"
  wait $!
  rm "$CASE/doomed.pid"
  gives 2 omfs-ls "$(uri doomed)"
  says "cannot connect"
}

test_several_requests_are_in_flight() {
  sample continuations
  serve logged -r --filter=log --filter=delay file continuations.img logfile="$PWD/log" rdelay=5ms
  unpack "$(uri logged)"
  has_sums got continuations
  test "$(awk '/ Read / {n++} /\.\.\.Read / {n--} n > most {most = n} END {print most}' log)" -ge 4
}

test_the_library_agrees_with_libkarma() {
  sample karma-disk
  gives 0 omfs-export karma-disk.img disk/
  same "$(grep -c 'library option' "$CASE/err")" 1
  gives 0 omfs-export -q --library karma-disk.img library/
  says_nothing
  mkdir theirs
  (cd theirs && HOME=$CASE riocp -a "$CASE/work/disk/p2" -b -w -s type=tune -d -u '%f;%a;%s;%n;%t;%c')
  local file artist album track title codec tunes=0
  while IFS= read -r file; do
    IFS=';' read -r _ artist album track title codec <<<"${file#theirs/}"
    artist=${artist/-UnKnown-/Unknown Artist} album=${album/-UnKnown-/Unknown Album}
    [[ $track == -UnKnown- ]] || title="$(printf %02d "$track") $title"
    local stem="library/${artist//\//_}/$album/$title" ending=${codec/vorbis/ogg}
    [[ -e $stem.$ending ]] || stem+=" (2)"
    cmp "$file" "$stem.$ending"
    rm "$stem.$ending"
    tunes=$((tunes + 1))
  done < <(find theirs -type f | sort -V)
  same "$tunes $(find library -type f ! -name '*.m3u8')" "5 library/Taxi/notes.txt"
}

test_playlists_lead_to_their_tunes_on_a_fat_disk() {
  sample karma-disk
  omfs-export --library --format=fat karma-disk.img fat.img
  mkdir fat
  mcopy -s -i fat.img :: fat
  cd fat/Playlists || return
  same "$(grep -c '^\.\./' In*)" $'In the content file.m3u8:3\nIn the tag file.m3u8:5'
  grep -F 'Why_' All.m3u8
  grep -hv '^#' ./* | xargs -d '\n' ls
}
