# shellcheck shell=bash
# Large files and many files. The large ones are mostly holes, so they need little room.

# under_kib LIMIT COMMAND...: the command's peak memory.
under_kib() {
  command time -o "$CASE/peak" -f %M "${@:2}"
  (($(cat "$CASE/peak") < $1)) || fail "'${*:2}' took $(cat "$CASE/peak") KiB"
}

marked_file() {
  truncate -s "$2" "$1"
  mark "$1" 0 start
  mark "$1" $(($2 / 2)) middle
  mark "$1" $(($2 - 3)) end
}

test_files_around_2_4_and_8_gib() {
  mkdir in
  for size in $(((2 << 30) + 1)) $(((4 << 30) - 1)) $((4 << 30)) $(((8 << 30) - 1)) $((8 << 30)); do marked_file in/$size $size; done
  touch -d 2004-05-06 in/*
  tar -S -cf sparse.tar -C in .
  gives 0 under_kib 65536 omfs-import --block-size=2048 sparse.tar x.img
  same "$(grep -c 'under 4 GiB' "$CASE/err")" 3
  # Over 16 GiB, the bitmap outgrows its reserve.
  fsck.omfs x.img
  under_kib 65536 omfs-export x.img x.tar
  same "$(tar -tvf x.tar | awk '$3 == $6' | wc -l) $(bsdtar -tvf x.tar | awk '$5 == $9' | wc -l)" "5 5"
  omfs-import --swapped x.tar y.img
  omfs-export --uid=$UID --gid="$(id -g)" y.img - | tar -b 2048 -d -C in
}

test_a_zip_above_4_gib_and_no_cpio() {
  mkdir in
  marked_file in/film $(((4 << 30) + 5))
  omfs-import in x.img
  under_kib 65536 omfs-export x.img x.zip
  unzip -p x.zip film | cmp - in/film
  gives 2 omfs-export x.img x.cpio
  says "/film: is 4.0 GiB, and cpio stops"
}

test_compression_stays_within_64_mib() {
  mkdir in
  head -c 200M /dev/urandom >in/noise
  tar -c -C in . | under_kib 65536 omfs-import - x.img
  under_kib 65536 omfs-export x.img x.tar.zst
  truncate -s 20M in/noise
  omfs-import --force in x.img
  under_kib 65536 omfs-export x.img x.tar.xz
}

test_100000_files_in_one_folder() {
  python3 - <<'PYTHON'
import tarfile
with open("a.tar", "wb") as archive:
    for number in range(100000):
        archive.write(tarfile.TarInfo(f"all/A rather long title, number {number}.mp3").tobuf())
    archive.write(bytes(1024))
PYTHON
  local limit=$((65536 + 100000 / 2))
  under_kib $limit omfs-import --block-size=2048 a.tar x.img
  under_kib $limit fsck.omfs x.img
  under_kib $limit omfs-export x.img x.tar
  cmp <(tar -tf a.tar | sort) <(tar -tf x.tar | sed 1d | sort)
  serve many "$PLUGIN" x.img
  nbdcopy "$(uri many)" fat.img
  test "$(awk '/VmHWM/ {print $2}' "/proc/$(cat "$CASE/many.pid")/status")" -lt 65536
  same "$(od -An -c -j3 -N5 fat.img | tr -d ' ')" EXFAT
}
