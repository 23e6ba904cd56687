# shellcheck shell=bash
# Encodings and lengths of names.

# zip_of ARCHIVE NAME...: the names' bytes as they are, with no UTF-8 flag, as Windows wrote them.
zip_of() {
  python3 - "$@" <<'PYTHON'
import os, sys, zipfile
class Raw(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return os.fsencode(self.filename), self.flag_bits
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    for number, name in enumerate(sys.argv[2:]):
        entry = Raw(name)
        entry.create_system = 0
        archive.writestr(entry, str(number))
PYTHON
}

test_the_locale_changes_nothing() {
  make_tree
  tar --format=pax -cf a.tar -C in .
  bsdtar -a -cf a.zip -C in .
  (cd in && 7z a -bso0 ../a.7z .)
  for source in a.tar a.zip a.7z in; do
    omfs-import --force $source utf8.img
    holds utf8.img in
    for locale in C POSIX xx_XX.ISO-8859-1; do
      env LC_ALL=$locale LANG=$locale TZ=Asia/Tokyo omfs-import --force $source x.img
      cmp utf8.img x.img
    done
  done
}

test_zips_in_old_encodings() {
  zip_of a.zip $'Bj\x94rk' 東京
  omfs-import a.zip a.img
  same "$(names a.img)" "Björk 東京"
  # The second byte of each of these characters is a backslash.
  zip_of b.zip $'\x95\x5c\\\x83\x5c.txt'
  omfs-import --charset=CP932 b.zip b.img
  same "$(names b.img)" "表/ 表/ソ.txt"
  gives 2 omfs-import --charset=klingon b.zip c.img
  says "--charset: 'klingon'"
}

test_a_backslash_separates_only_in_a_zip() {
  zip_of a.zip 'a\b\c' $'d\\\x82'
  omfs-import a.zip a.img
  same "$(names a.img)" "a/ a/b/ a/b/c d/ d/é"
  mkdir in
  touch 'in/a\b'
  tar -c -C in . | omfs-import - b.img
  holds b.img in
}

test_forms_and_cases_side_by_side() {
  mkdir in
  echo 1 >in/é && echo 2 >in/$'e\xcc\x81' && echo 3 >in/Case && echo 4 >in/case
  echo 5 >"in/$(printf $'o\xcc\x88%.0s' {1..50})"
  for format in gnu pax; do
    tar --format=$format -c -C in . | omfs-import --force - x.img
    holds x.img in
  done
  omfs-import --force in x.img
  holds x.img in
  (cd in && zip -qr ../a.zip . && 7z a -bso0 ../a.7z . && python3 -m zipfile -c ../flagged.zip ./*)
  for source in a.zip flagged.zip a.7z; do
    omfs-import --force $source x.img
    same "$(omfs-export -q x.img - | tar -xO | sort | paste -sd ' ')" "1 2 3 4 5"
  done
}

test_long_names_and_paths_are_exact_both_ways() {
  local length deep
  for length in 99 100 101 155 156 255; do
    mkdir -p "in/$(printf 'd%.0s' $(seq $length))"
    echo $length | tee "in/$(printf 'f%.0s' $(seq $length))" >"in/$(printf 'd%.0s' $(seq $length))/f"
  done
  deep=$(printf "$(printf 'p%.0s' {1..99})/%.0s" {1..39})
  mkdir -p "in/$deep"
  echo deep >"in/$deep$(printf 'f%.0s' {1..100})"
  tar -c -C in . | omfs-import - x.img
  holds x.img in
  omfs-export x.img x.tar
  omfs-import x.tar y.img
  omfs-export y.img - | cmp - x.tar
  # A name of 100 bytes needs no extension header, and one of 101 does.
  same "$(omfs-export -q x.img - "$(printf 'f%.0s' {1..100})" | grep -ac LongLink)" 0
  same "$(omfs-export -q x.img - "$(printf 'f%.0s' {1..101})" | grep -ac LongLink)" 1
}

test_a_name_over_255_bytes() {
  local stem
  stem=$(printf '東%.0s' {1..90})
  echo 1 >a && echo 2 >b
  tar -cf a.tar --transform="s|.*|$stem&.flac|" a b
  gives 0 omfs-import a.tar x.img
  says "OMFS allows 255 bytes"
  same "$(content x.img "${stem:0:83}.flac") $(content x.img "${stem:0:82} (2).flac")" "1 2"
}
