# shellcheck shell=bash
# Every byte of a source is read or named, and what cannot be read has its true cause.

# shellcheck source=tests/translator/import/archive_helpers.sh
source "$SOURCE/tests/translator/import/archive_helpers.sh"

# pack FORMAT: `in`, to standard output.
pack() {
  case $1 in
    tar) tar -c -C in . ;;
    gzip | bzip2 | zstd | lz4) tar -c -C in . | "$1" ;;
    cpio) (cd in && find . | sort | cpio --quiet -o) ;;
    zip | 7z) (cd in && 7z a -bso0 -mx0 "../packed.$1" .) && cat "packed.$1" ;;
    rar?) make_rar "${1#rar}" packed.rar && cat packed.rar ;;
    iso) genisoimage -quiet -R in ;;
  esac
  rm -f packed.*
}

test_an_archive_that_ends_with_a_zip() {
  mkdir in
  echo music | tee inner >in/song.mp3
  zip -q in/z.zip inner
  for format in rar4 rar5 cpio 7z zip; do
    pack $format >outer
    imports outer
  done
  { printf 'MSCF\0\0\0\0' && cat in/z.zip; } >a.cab
  refuses a.cab "is a cab archive"
  pack zip >outer
  head -c -30 outer >cut.zip
  gives 1 omfs-import --force cut.zip x.img
  says "no sound index"
  holds x.img in
}

test_a_program_that_unpacks_itself() {
  make_tree
  zip -q in/z.zip in/a.txt
  for format in zip 7z rar4 rar5; do
    { printf MZ && seq 1000 && pack $format; } >a.exe
    imports a.exe
  done
  { echo '#!/bin/sh' && pack zip; } >a.sh
  gives 0 omfs-import --force a.sh x.img
  says "10 bytes of text before its zip"
}

test_archives_one_after_another() {
  local format
  mkdir all
  for format in cpio gzip bzip2 tar zstd lz4 rar4 rar5 7z zip; do
    mkdir in
    echo $format | tee in/$format >all/$format
    pack $format >>joined
    head -c 100 /dev/zero >>joined
    rm -r in
  done
  mv all in
  imports joined
  imports - < <(cat joined)
  pack zip >two.zip
  mv in all && mkdir in && echo more >in/more
  pack zip >>two.zip
  mv all/* in
  imports two.zip
}

test_bytes_after_the_end() {
  mkdir in
  echo music >in/song.mp3
  for format in tar gzip bzip2 zstd cpio zip 7z rar4 rar5 iso; do
    pack $format >whole
    { cat whole && head -c 70001 /dev/zero; } >padded
    imports padded
    { cat whole && seq 1000; } >signed
    gives 0 omfs-import --force signed x.img
    says "3893 bytes of text after its end"
    gives 1 omfs-import --force - x.img < <(cat whole && head -c 1000 /dev/zero | tr '\0' '\1')
    says "may hold files"
    holds x.img in
  done
}

test_a_header_that_became_zeros() {
  echo 1 >a && echo 2 >b && : >empty
  for second in b empty; do
    tar -cf a.tar a $second a
    dd if=/dev/zero of=a.tar bs=512 seek=2 count=1 conv=notrunc status=none
    gives 1 omfs-import --force a.tar x.img
  done
}

test_a_whole_entry_that_became_zeros() {
  echo text | tee a b >c
  tar -cf a.tar a b c
  dd if=/dev/zero of=a.tar seek=2 count=2 conv=notrunc status=none
  gives 0 omfs-import a.tar x.img
  says "has an end marker after 'a', and then more entries"
  same "$(names x.img)" "a c"
}

test_counts_and_ends_are_checked() {
  make_tree
  pack zip >a.zip
  mark a.zip $(($(stat -c %s a.zip) - 14)) $'\11'
  mark a.zip $(($(stat -c %s a.zip) - 12)) $'\11'
  gives 1 omfs-import a.zip x.img
  says "states 9 entries, but its index lists 7"
  python3 - <<'PYTHON'
import zipfile
with zipfile.ZipFile("unlisted.zip", "w") as archive:
    for name in "abc":
        archive.writestr(name, name)
    del archive.filelist[1]
    archive.comment = b"x" * 60000
PYTHON
  gives 1 omfs-import --force unlisted.zip x.img
  says "that its index does not list"
  pack rar5 >a.rar
  truncate -s -8 a.rar
  refuses a.rar "cut short"
  pack 7z >a.7z
  dd if=/dev/zero of=a.7z bs=1 seek=8 count=24 conv=notrunc status=none
  refuses a.7z "never finished"
}

test_a_rar_reference_is_a_copy() {
  make_tree
  cp in/東京.flac in/copy.flac
  RAR=references make_rar 5 a.rar
  7z l -slt a.rar | grep -F 'Copy Link = copy.flac'
  imports a.rar
}

test_files_that_only_another_tree_lists() {
  make_tree
  local options
  for options in "-R -J -hide" "-J -hide-joliet" "-R -J -hide-joliet"; do
    read -ra options <<<"$options"
    genisoimage -quiet -T -hide-joliet-trans-tbl "${options[@]}" '*.mp3' -o hidden.iso in
    if [[ ${options[*]} == "-R -J -hide-joliet" ]]; then
      gives 0 omfs-import --force hidden.iso x.img
    else
      gives 1 omfs-import --force hidden.iso x.img
      same "$(grep -ci 'mp3: is left out: only' "$CASE/err") $(grep -c problem: "$CASE/err")" "1 1"
      rm -rf unpacked
      eval "$(grep problem: "$CASE/err" | cut -d '`' -f2)"
      cmp unpacked/*/*/*.[mM][pP]3 in/*/*/*.mp3
    fi
  done
  xorriso -joliet on -outdev packed.iso -map in / -set_filter_r --zisofs / -- 2>/dev/null
  imports packed.iso
}

test_files_that_only_udf_lists() {
  make_tree
  genisoimage -quiet -R -udf -o both.iso in
  imports both.iso
  genisoimage -quiet -udf -hide '*.mp3' -o hidden.iso in
  gives 1 omfs-import --force hidden.iso x.img
  says "Björk/Homogénic/02 Jóga.mp3: is left out: only the disc's UDF side"
  dd if=/dev/zero of=both.iso bs=2048 seek=16 count=2 conv=notrunc status=none
  refuses both.iso "is a UDF image"
  7z x -bso0 -tudf -ounpacked hidden.iso
  diff -r in unpacked
}

test_a_zip_is_held_against_its_index() {
  python3 - <<'PYTHON'
import zipfile
for path in "renamed.zip", "hidden.zip":
    with zipfile.ZipFile(path, "w") as archive:
        for name in "first", "second":
            archive.writestr(name, bytes(range(256)))
        if path == "hidden.zip":
            del archive.filelist[1]
PYTHON
  mark renamed.zip 30 w
  gives 1 omfs-import renamed.zip x.img
  says "'wirst' is called 'first' in the index"
  mark hidden.zip $((30 + 5 + 256)) XX
  gives 1 omfs-import --force hidden.zip x.img
  says "that its index does not list, from byte"
}

test_a_zip_time_in_utc() {
  touch -d '2020-06-01 12:00:00.25 UTC' song.mp3
  TZ=PST8 7z a -bso0 -mtc=on a.zip song.mp3
  omfs-import a.zip a.img
  omfs-import - b.img < <(cat a.zip)
  cmp a.img b.img
  same "$(omfs-ls -qR --json a.img | jq '.[0].mtime_ms')" 1591012800250
}

test_a_method_that_cannot_be_read_is_not_damage() {
  make_tree
  (cd in && 7z a -bso0 -mm=Deflate64 ../a.zip 東京.flac && zip -q ../a.zip a.txt)
  gives 1 omfs-import a.zip x.img
  says "東京.flac: is left out: it is packed with Deflate64"
  same "$(names x.img)" a.txt
  7z a -bso0 -m0=Deflate64 a.7z in
  refuses a.7z "cannot be read here; unpack it with \`7z x -ounpacked a.7z\`"
  RAR=solid make_rar 4 solid.rar
  refuses solid.rar "is a solid rar"
  RAR=packed make_rar 4 wrong.rar
  refuses wrong.rar "unar -o unpacked wrong.rar"
  RAR=old make_rar 4 old.rar
  refuses old.rar "rar 2 or older"
  python3 -c 'import sys, zlib
block = b"\x15\4\0\0\0\x0f" + bytes(16)
sys.stdout.buffer.write(b"Rar!\x1a\x07\x01\0" + zlib.crc32(block).to_bytes(4, "little") + block)' >secret.rar
  refuses secret.rar "is encrypted"
}

test_unusual_whole_archives() {
  mkdir in
  { seq 20000 && head -c 200000 /dev/zero; } >in/a
  tar -c -C in . | zstd -q --long=30 >long.tar.zst
  imports long.tar.zst
  xorriso -outdev z.iso -map in / -set_filter_r --zisofs / -- 2>/dev/null
  imports z.iso
  (cd in && zip -q -fz ../wide.zip a)
  imports wide.zip
  7z a -bso0 -si a.7z <in/a
  gives 0 omfs-import --force a.7z x.img
  says "no name"
  holds x.img in
}
