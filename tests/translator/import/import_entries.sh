# shellcheck shell=bash
# Paths, clashes, links and times.

# tar_of ARCHIVE NAME=TEXT...: files with exactly these names, in this order. NAME/ is a folder.
tar_of() {
  local archive=$1 entry
  shift
  for entry; do
    rm -rf piece
    if [[ $entry == */ ]]; then mkdir piece; else printf %s "${entry#*=}" >piece; fi
    tar -rPf "$archive" --mtime=@1000000000 --transform="s|.*|${entry%%=*}|" piece
  done
}

time_of() { omfs-ls -qR --json "$1" | jq ".[] | select(.path == \"$2\") | .mtime_ms"; }

test_dots_and_slashes() {
  tar_of a.tar ./ ./a=1 /b=2 c//d=3
  gives 0 omfs-import -q a.tar x.img
  says_nothing
  same "$(names x.img)" "a b c/ c/d"
}

test_a_path_with_dot_dot_is_left_out() {
  tar_of a.tar ../evil=1 a/../b=2 good=3
  gives 1 omfs-import a.tar x.img
  says "../evil: is left out"
  says "a/../b: is left out"
  same "$(names x.img)" good
}

test_folders_are_made_and_dated_later() {
  tar_of a.tar late/file=1 none/file=2 late/
  omfs-import a.tar x.img
  same "$(time_of x.img late) $(time_of x.img none)" "1000000000000 946684800000"
}

test_the_last_of_one_path_wins_and_frees_the_first() {
  mkdir -p in/d
  head -c 3M /dev/urandom >in/d/song
  echo kept >in/d/other
  tar -cf a.tar -C in d
  head -c 3M /dev/urandom >in/d/song
  tar -rf a.tar -C in --no-recursion d d/song
  gives 0 omfs-import --size=4M a.tar x.img
  says "/d/song: comes more than once"
  holds x.img in
  omfs-import --size=4M in once.img
  same "$(info x.img '.volumes[0].free_bytes')" "$(info once.img '.volumes[0].free_bytes')"
}

test_a_file_and_a_folder_with_one_name() {
  tar_of a.tar a.mp3=1 a.mp3/in=2 b/in=3 b=4
  gives 0 omfs-import a.tar x.img
  says "/a.mp3: is renamed to 'a (2).mp3'"
  same "$(names x.img)" "a (2).mp3 a.mp3/ a.mp3/in b/ b/in b (2)"
  same "$(content x.img 'b (2)')" 4
}

test_each_hard_link_is_a_full_copy() {
  mkdir in
  seq 50000 >in/a
  : >in/empty
  ln in/a in/b && ln in/a in/c && ln in/empty in/empty2
  tar --sort=name -cf a.tar -C in . ./a
  for format in newc odc; do (cd in && find . | sort | cpio --quiet -o -H $format) >$format.cpio; done
  xorriso -as mkisofs -quiet -R -o a.iso in 2>/dev/null
  for source in a.tar ./*.cpio a.iso in; do
    omfs-import --force "$source" x.img
    holds x.img in
  done
  for left_out in a b c; do
    omfs-import --force --exclude=$left_out newc.cpio x.img
    unpack x.img
    diff -r -x $left_out in got
  done
  gives 1 omfs-import --force --exclude=a a.tar x.img
  says "./b: is left out: it is a hard link to './a'"
}

test_a_hard_link_before_its_target() {
  python3 - <<'PYTHON'
import io, tarfile
with tarfile.open("a.tar", "w") as archive:
    for name, target in ("chain", "early"), ("early", "./song"), ("redone", "song"), ("redone", ""), ("song", ""), ("loop", "loop"):
        entry = tarfile.TarInfo(name)
        entry.linkname = target
        entry.type, entry.size = (tarfile.LNKTYPE, 0) if target else (tarfile.REGTYPE, len(name))
        archive.addfile(entry, io.BytesIO(name.encode()))
PYTHON
  tar_of other.tar song=other
  gives 1 omfs-import other.tar a.tar x.img
  says "loop: is left out"
  same "$(names x.img)" "chain early redone song"
  same "$(content x.img chain) $(content x.img early) $(content x.img redone)" "song song redone"
}

test_links_devices_and_fifos_are_left_out() {
  mkdir in
  echo x >in/file
  ln -s file in/link
  mkfifo in/fifo
  tar -cf a.tar -C in . -C /dev null
  (cd in && zip -qy ../a.zip file link)
  for source in in a.zip a.tar; do
    gives 1 omfs-import --force $source x.img
    says "link: is left out: it is a symbolic link"
    same "$(names x.img)" file
  done
  says "fifo: is left out: it is a FIFO"
  says "null: is left out: it is a device"
}

test_sparse_files_also_over_other_data() {
  mkdir in
  truncate -s 1200K in/ends-in-hole in/all-hole
  mark in/ends-in-hole 400000 middle
  mark in/starts-with-hole 1100000 end
  tar -S --format=gnu -cf gnu.tar -C in .
  tar -S --format=pax -cf pax.tar -C in .
  for source in gnu.tar pax.tar in; do
    used_disk disk.img
    omfs-import --force --volume=1 $source disk.img
    holds disk.img in --volume=1
  done
}

test_times() {
  mkdir in
  touch -d @-1000 in/before
  touch -d @4102444800 in/after
  touch -d @1000000000.123456 in/fraction
  tar --format=pax -cf a.tar -C in .
  (cd in && 7z a -bso0 -mtm=off ../a.7z fraction)
  for source in a.tar in; do
    omfs-import --force $source x.img
    same "$(time_of x.img before) $(time_of x.img after) $(time_of x.img fraction)" "0 4102444800000 1000000000123"
  done
  omfs-export x.img x.pax
  tar --full-time -tvf x.pax | grep -F '2001-09-09 01:46:40.123'
  omfs-import --force a.7z x.img
  same "$(time_of x.img fraction)" 946684800000
}

test_several_sources_excludes_and_stripping() {
  tar_of a.tar top/a=1 top/._a=x __MACOSX/top/._a=x top/same=old
  mkdir -p folder/top
  printf new >folder/top/same
  omfs-import a.tar all.img
  same "$(names all.img)" "__MACOSX/ __MACOSX/top/ __MACOSX/top/._a top/ top/._a top/a top/same"
  omfs-import --exclude=__MACOSX --exclude '._*' --strip-components=1 - folder x.img <a.tar
  same "$(names x.img) $(content x.img same)" "a same new"
}

test_a_dry_run_writes_nothing_and_gives_the_exact_size() {
  tar_of a.tar a=1 a/b=2 ../c=3 skipped=4
  head -c 3M /dev/urandom >big
  tar -rf a.tar big
  gives 1 omfs-import --dry-run --exclude=skipped a.tar x.img
  says "is renamed to 'a (2)'"
  says "../c: is left out"
  says "skipped: is left out"
  test ! -e x.img
  local size
  size=$(printed | grep -Eo '[0-9]+ bytes' | cut -d' ' -f1)
  gives 2 omfs-import --size=$((size - 1)) --exclude=skipped a.tar x.img
  gives 1 omfs-import --size="$size" --exclude=skipped a.tar x.img
}

test_past_the_limits() {
  tar_of deep.tar "$(printf 'd/%.0s' {1..2049})f=1"
  gives 2 omfs-import deep.tar x.img
  says "limit of 2048 folders"
  python3 - <<'PYTHON'
import tarfile
huge = tarfile.TarInfo("huge")
huge.size = 1 << 50
open("huge.tar", "wb").write(huge.tobuf(tarfile.GNU_FORMAT) + bytes(1024))
PYTHON
  gives 2 omfs-import huge.tar x.img
  says "past the limit of 16.0 TiB"
  test ! -e x.img
}
