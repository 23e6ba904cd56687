# shellcheck shell=bash
# Archives in several volumes.

# shellcheck source=tests/translator/import/archive_helpers.sh
source "$SOURCE/tests/translator/import/archive_helpers.sh"

# joins VOLUME...: to the tree in `in`.
joins() {
  gives 0 omfs-import --force "$@" x.img
  holds x.img in
}

test_rar_volumes() {
  make_tree
  local set first second third
  for set in "5 a.part1.rar a.part2.rar a.part3.rar" "4 b.part01.rar b.part02.rar b.part03.rar" "4 c.rar c.r00 c.r01"; do
    read -r _ first second third <<<"$set"
    make_rar "${set%% *}" "$first" "$second" "$third"
    joins "$first"
    joins "$second" "$third" "$first"
    imports - < <(cat "$first" "$second" "$third")
    refuses "$second" "give '$first'"
    mv "$third" away
    refuses "$first" "'$third' is missing"
    cp "$first" "$third"
    gives 2 omfs-import "$first" refused.img
    says "$third: is not volume 3"
  done
}

test_rar_volumes_that_meet_between_files() {
  mkdir in
  echo one >in/one && echo two >in/two
  for version in 4 5; do
    make_rar $version a.part1.rar a.part2.rar
    joins a.part1.rar
    refuses a.part2.rar "not the first"
    rm a.part2.rar
    refuses a.part1.rar multi-volume
  done
}

test_pieces_of_a_split_file() {
  make_tree
  (cd in && 7z a -bso0 -mx0 -v200k ../a.7z . && 7z a -bso0 -mx0 -v200k ../a.zip .)
  tar -c -C in . | split -b 200k --numeric-suffixes=1 -a 3 - a.tar.
  tar -cz -C in . | split -b 80k -d - a.tgz.
  tar -c -C in . | split -b 200k - b.tar.
  local stem pieces
  for stem in a.7z a.zip a.tar a.tgz b.tar; do
    pieces=("$stem".*)
    same ${#pieces[@]} 3
    joins "${pieces[0]}"
    joins "${pieces[@]}"
    refuses "${pieces[1]}" "give '${pieces[0]}'"
    gives 2 omfs-import --force "${pieces[0]}" "${pieces[2]}"
    says "is both a volume"
    for missing in "${pieces[@]:1}"; do
      mv "$missing" away
      refuses "${pieces[0]}" "'$missing' is missing"
      mv away "$missing"
    done
  done
}

test_every_way_that_split_counts() {
  make_tree
  tar -cz -C in . >a.tgz
  local options
  for options in "-d -b 100k a.tgz" "-d -b 100k a.tgz a_" "-d -b 200 a.tgz a." "-b 300 a.tgz"; do
    rm -rf set && mkdir set
    read -ra options <<<"$options"
    (cd set && split "${options[@]/#a.tgz/../a.tgz}")
    options=(set/*)
    joins "${options[0]}"
    refuses "${options[1]}" "give '${options[0]}'"
  done
  (cd in && 7z a -bso0 -mx0 -v550b ../a.7z .)
  joins a.7z.001
  refuses a.7z.1001 "give 'a.7z.001'"
}

test_pieces_that_start_at_a_header() {
  mkdir in
  head -c 1536 /dev/zero | tee in/a >in/b
  tar -b 1 -c -C in a b | split -b 2k --numeric-suffixes=1 -a 3 - a.tar.
  joins a.tar.001
  refuses a.tar.002 "not the first"
  mv a.tar.001 first
  gives 1 omfs-import --force a.tar.002 x.img
  says "'a.tar.001' is missing"
  rm a.tar.*
  mv first a.tar.001
  refuses a.tar.001 "'a.tar.002' is missing"
}

test_whole_archives_that_are_numbered_alike_are_no_set() {
  echo 1 >one && echo 2 >two
  tar -cf a.001 one && tar -cf a.002 two
  tar -czf b.001 one && tar -czf b.002 two
  cp a.001 v1.tar && cp a.002 v2.tar
  for pair in a.001=one a.002=two b.001=one b.002=two v1.tar=one; do
    omfs-import --force "${pair%=*}" x.img
    same "$(names x.img)" "${pair#*=}"
  done
}

test_volumes_of_tar() {
  make_tree
  seq 150000 >"in/$(printf 'long%.0s' {1..40})"
  for format in gnu pax; do
    rm -f v*.tar
    tar --format=$format --sort=name -cM -L 400 -V label -fv{1..9}.tar -C in . </dev/null 2>/dev/null
    joins v1.tar
    joins v?.tar
    gives 1 omfs-import --force v4.tar x.img
    says "which is one volume of several"
    same "$(names x.img)" "nothing 東京.flac"
    rm v4.tar
    refuses v1.tar "'v4.tar' is missing"
    rm v2.tar
    refuses v1.tar "one volume of several"
  done
}

test_volumes_of_tar_that_meet_at_headers() {
  mkdir in
  for name in {10..49}; do echo "$name" >"in/$name"; done
  for name in {1..6}; do echo "$name" >"in/$(printf 'long%.0s' {1..30})$name"; done
  for format in gnu pax; do
    rm -f v*.tar
    tar --format=$format --sort=name -b 9 -cM -L 9 -fv{1..99}.tar -C in . </dev/null 2>/dev/null
    joins v1.tar
  done
  rm v*.tar
  tar --sort=name -b 3 -cM -L 3 -fv{1..99}.tar -C in . </dev/null 2>/dev/null
  joins v1.tar
  refuses v3.tar "one volume of several"
}

test_a_split_zip_is_named() {
  make_tree
  zip -qr0 -s 200k a.zip in
  for part in a.z01 a.z02 a.zip; do refuses $part "7z x -ounpacked a.zip"; done
}
