# shellcheck shell=bash
# Archive formats, whole and broken.

# shellcheck source=tests/translator/import/archive_helpers.sh
source "$SOURCE/tests/translator/import/archive_helpers.sh"

make_archives() {
  make_tree
  local format
  for format in v7 ustar gnu pax; do tar --format=$format -cf "$format.tar" -C in .; done
  for format in newc odc crc; do (cd in && find . | cpio --quiet -o -H $format) >"$format.cpio"; done
  (cd in && zip -qr ../a.zip . && 7z a -bso0 ../a.7z .)
  xorriso -report_about SORRY -as mkisofs -quiet -R -J -o a.iso in 2>/dev/null
  make_rar 4 a.rar
}

test_every_format_from_a_file_and_a_pipe() {
  make_archives
  local archive
  for archive in *.tar *.cpio a.zip a.7z a.iso a.rar; do
    imports "$archive"
    imports - < <(cat "$archive")
  done
  imports in
}

test_every_compressor_whatever_the_ending() {
  make_tree
  local tool
  for tool in gzip bzip2 xz zstd lz4; do
    tar -c -C in . | $tool >wrong.zip
    imports wrong.zip
    imports <(cat wrong.zip)
  done
}

test_a_tar_that_holds_other_archives_is_a_tar() {
  make_archives
  mkdir outer
  mv a.zip outer/BZh9.zip
  tar -b 1 -cf outer.tar -C outer BZh9.zip
  omfs-import outer.tar x.img
  holds x.img outer
  lz4 -q outer.tar outer.lz4
  omfs-import outer.lz4 y.img
  cmp x.img y.img
}

test_a_streamed_zip_with_no_sizes() {
  make_tree
  (cd in && zip -qr - . | cat) >stream.zip
  imports - < <(cat stream.zip)
  imports - < <(bsdtar --format=zip -cf - -C in . | cat)
}

test_two_tars_concatenated() {
  make_tree
  { tar -c -C in a.txt Björk && tar -c -C in nothing empty 東京.flac; } >both.tar
  imports both.tar
  { tar -cz -C in a.txt Björk && tar -cz -C in nothing empty 東京.flac; } >both.tgz
  imports both.tgz
}

test_a_tar_with_no_end_marker() {
  mkdir in
  head -c 3000 /dev/zero >in/zeros
  tar -c -C in zeros | head -c 3584 >open.tar
  gzip -k open.tar
  for archive in open.tar open.tar.gz; do
    gives 0 omfs-import --force $archive x.img
    says "may be cut short"
    holds x.img in
  done
}

test_a_cut_archive_gives_no_image() {
  make_archives
  local archive
  for tool in gzip bzip2 xz zstd lz4; do $tool <gnu.tar >"tar.$tool"; done
  for archive in gnu.tar newc.cpio a.zip a.7z a.rar tar.*; do
    head -c $(($(stat -c %s "$archive") * 2 / 3)) "$archive" >"cut-$archive"
    refuses "cut-$archive" "cut short"
    gives 2 omfs-import - refused.img < <(cat "cut-$archive")
  done
  head -c 600000 a.iso >cut.iso
  refuses cut.iso "cut short"
  for archive in tar.*; do
    head -c -3 "$archive" >"end-$archive"
    refuses "end-$archive" "cut short"
  done
}

test_a_bad_checksum_gives_no_image() {
  make_tree
  (cd in && zip -qr0 ../a.zip . && 7z a -bso0 -mx0 ../a.7z .)
  make_rar 4 a.rar
  make_rar 5 5.rar
  (cd in && find . | cpio --quiet -o -H crc) >a.cpio
  for archive in a.zip a.7z a.rar 5.rar a.cpio; do
    mark $archive 100000 X
    refuses $archive CRC
  done
  tar -czf a.tgz -C in .
  mark a.tgz $(($(stat -c %s a.tgz) - 8)) XXXX
  refuses a.tgz "incorrect data check"
  tar -cf a.tar -C in a.txt nothing
  mark a.tar 1030 X
  refuses a.tar damaged
}

test_an_encrypted_archive_gives_no_image() {
  make_tree
  (cd in && zip -qr -P secret ../a.zip . && 7z a -bso0 -psecret ../a.7z . && 7z a -bso0 -psecret -mhe ../names.7z .)
  for archive in a.zip a.7z names.7z; do refuses $archive "is encrypted"; done
}

test_what_is_no_archive_gives_no_image() {
  : >empty
  seq 10000 >text
  echo 'a type=file' >line
  truncate -s 1M zeros
  { head -c 1024 /dev/zero && cat text; } | head -c 20480 >late
  refuses empty "is empty"
  refuses text "is not an archive"
  refuses line "is not an archive"
  refuses zeros "is not an archive"
  refuses late "is not an archive"
  refuses absent "No such file"
}

test_an_archive_with_no_entries_gives_an_empty_volume() {
  mkdir in
  tar -cf none.tar -T /dev/null
  gzip -k none.tar
  cpio --quiet -o -H newc </dev/null >none.cpio
  python3 -c 'import zipfile; zipfile.ZipFile("none.zip", "w").close()'
  for archive in none.*; do imports "$archive"; done
  imports in
}
