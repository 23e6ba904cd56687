# shellcheck shell=bash

test_the_samples_come_out_in_every_format() {
  local name ending
  for name in music odd-names continuations; do
    sample $name
    omfs-export $name.img $name/
    has_sums $name $name
  done
  for ending in tar tar.gz tgz tar.bz2 tar.xz tar.zst tar.lz4 zip cpio cpio.gz; do
    omfs-export continuations.img x.$ending
    mkdir $ending
    bsdtar -xf x.$ending -C $ending
    has_sums $ending continuations
  done
  gzip -dc x.tgz | cmp - x.tar
  xz -dc x.tar.xz | cmp - x.tar
  zstd -dc x.tar.zst | cmp - x.tar
  omfs-export --format=fat music.img fat.img
  mkdir fat
  mcopy -s -i fat.img :: fat
  has_sums fat music
}

test_zip_names_are_flagged_utf8_in_any_locale() {
  sample odd-names
  gives 0 env LC_ALL=C omfs-export odd-names.img x.zip
  says "is renamed to 'latin1-éè.mp3' for zip"
  python3 - <<'PYTHON'
import zipfile
archive = zipfile.ZipFile("x.zip")
names = [name for name in archive.namelist() if not name.endswith("/")]
assert archive.testzip() is None
assert len(set(names)) == 28 and "latin1-éè.mp3" in names, names
PYTHON
}

test_paths_owners_and_modes() {
  make_tree
  omfs-import in x.img
  for format in tar cpio zip; do
    omfs-export --uid=5 --gid=6 --umask=027 x.img x.$format /Björk/Homogénic a.txt
    same "$(bsdtar -tvf x.$format | awk '{print $1, $3, $4}' | sort | uniq -c | xargs)" "2 -rwxr-x--- 5 6 2 drwxr-x--- 5 6"
  done
  omfs-export --fmask=177 --dmask=077 x.img out/
  same "$(stat -c '%a %u %Y' out/a.txt out/Björk)" "$(stat -c "600 $UID %Y" in/a.txt && stat -c "700 $UID %Y" in/Björk)"
  gives 2 omfs-export x.img y.tar absent
  says "has no 'absent'"
  gives 2 omfs-export x.img y.rar
  says "its ending names no format"
  test ! -e y.tar
}

test_nothing_is_replaced_without_force() {
  make_tree
  omfs-import in x.img
  mkdir out
  echo mine | tee x.tar out/nothing
  gives 2 omfs-export x.img x.tar
  gives 2 omfs-export x.img out/
  says "out/nothing: exists already; add --force"
  same "$(cat x.tar out/*)" $'mine\nmine'
  omfs-export --force x.img x.tar
  omfs-export --force x.img out/
  diff -r in out
  tar -df x.tar -C out a.txt | grep -v 'id differs' >differences || true
  test ! -s differences
}

test_a_folder_export_follows_no_link() {
  make_tree
  omfs-import in x.img
  mkdir out outside
  echo mine | tee outside/file outside/hard
  ln -s ../outside out/Björk
  ln -s ../outside/file out/a.txt
  ln -s ../outside/new out/nothing
  ln outside/hard out/東京.flac
  gives 2 omfs-export x.img out/
  omfs-export --force x.img out/
  diff -r --no-dereference in out
  same "$(echo outside/*) $(cat outside/*)" $'outside/file outside/hard mine\nmine'
}

test_a_failed_export_is_an_error_and_leaves_no_half_archive() {
  sample music
  echo mine >old.tar
  for output in new.tar new.zip old.tar folder/; do
    gives 2 prlimit --fsize=50000 omfs-export --force music.img $output
    says "File too large"
  done
  same "$(echo ./*.*) $(cat old.tar) $(find folder -name '*.partial')" "./music.img ./old.tar mine "
  for format in tar tar.gz zip; do
    gives 2 bash -c "omfs-export --format=$format music.img - >/dev/full"
    says "the disk is full"
  done
  gives 2 bash -o pipefail -c 'omfs-export music.img - | true'
  says "ended early"
  gives 2 bash -c 'omfs-export music.img - >&-'
  gives 2 bash -c 'omfs-ls music.img >/dev/full'
}

test_a_terminal_gets_progress_but_no_tar() {
  sample music
  gives 2 script -qec 'omfs-export music.img -' /dev/null
  prints "is a terminal"
  serve slow -r --filter=rate file music.img rate=60M burstiness=0.1
  gives 0 script -qec "omfs-export '$(uri slow)' x.tar" /dev/null
  printed | grep -Eq 'copying: [0-9.]+ .iB of [0-9.]+ MiB, [0-9.]+ .iB/s, 0:[0-9]+ left'
  prints "exported 466 files"
}

test_a_folder_too_large_for_fat32_becomes_exfat() {
  python3 - <<'PYTHON'
import tarfile
with tarfile.open("a.tar", "w") as archive:
    for number in range(3200):
        archive.addfile(tarfile.TarInfo(f"crowded/{number:x>250}"))
PYTHON
  omfs-import a.tar x.img
  gives 2 omfs-export --format=fat32 x.img fat.img
  says "the folder '/crowded'"
  omfs-export --format=fat --label=Grüße x.img fat.img
  gives 0 fsck.exfat -n fat.img
  prints "clean. directories 2, files 3200"
  gives 0 exfatlabel fat.img
  prints Grüße
}
