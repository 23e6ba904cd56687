# shellcheck shell=bash
# Outputs that fail late or are slow. strace makes the system calls fail.

make_five_files() {
  mkdir in
  for name in e a d b c; do seq 1000 | sed "s/^/$name/" >in/$name; done
  tar -cf in.tar -C in e a d b c
  omfs-import -q in.tar x.img
}

# failing INJECTION COMMAND...
failing() { strace -o "$CASE/trace" -e "trace=${1%%:*}" -e "inject=$1" "${@:2}"; }

# nth_close PATTERN COMMAND...: which of its closes is the first of a file that matches.
nth_close() {
  strace -yo "$CASE/trace" -e trace=close "${@:2}" >/dev/null
  grep -nm1 -- "$1" "$CASE/trace" | cut -d: -f1
}

test_a_failed_close_leaves_no_file_and_the_count_is_of_what_arrived() {
  make_five_files
  local first
  first=$(nth_close partial omfs-export -q --report=trial/r.json x.img trial/)
  # Each file takes two closes.
  gives 2 failing "close:error=ENOSPC:when=$((first + 4))" omfs-export --report=out/r.json x.img out/
  says "out/d: cannot write: No space left on device"
  says "2 of 5 files arrived"
  same "$(echo out/*)" "out/a out/e out/r.json"
  same "$(jq -c '[.status, .summary.files, [.files[] | select(.state == "left out" and .sha256 == null).path]]' out/r.json)" \
    '[2,2,["b","c","d"]]'
}

test_a_failed_close_or_sync_fails_an_archive_and_an_image() {
  make_five_files
  local command first
  for command in "omfs-export -q x.img new.tar" "omfs-import -q in new.tar" "mkfs.omfs -q --size=2M new.tar"; do
    read -ra command <<<"$command"
    first=$(nth_close '(deleted)\|partial' "${command[@]}")
    rm new.tar
    gives 2 failing "close:error=EIO:when=$first" "${command[@]}"
    says "new.tar: cannot write"
    gives 2 failing fsync:error=EIO "${command[@]}"
    says "new.tar: cannot sync"
    same "$(echo ./*)" "./in ./in.tar ./x.img"
  done
  truncate -s 2M blank.img trial.img
  first=$(nth_close trial.img mkfs.omfs -q trial.img)
  gives 2 failing "close:error=EIO:when=$first" mkfs.omfs -q blank.img
  first=$(nth_close /dev/null omfs-export -q x.img -)
  gives 2 failing "close:error=EIO:when=$first" omfs-export -q x.img -
  says "standard output: cannot write"
}

test_after_a_failed_sync_only_files_that_sync_stay() {
  make_five_files
  gives 2 strace -o "$CASE/trace" -e inject=syncfs:error=EIO -e inject=fsync:error=EIO:when=2 omfs-export x.img out/
  says "out/: cannot sync: Input/output error; 4 of 5 files arrived"
  same "$(echo out/*)" "out/a out/c out/d out/e"
}

test_a_name_with_no_substitute_is_left_out_and_not_counted() {
  make_five_files
  gives 1 failing renameat2:error=EILSEQ:when=2 omfs-export x.img out/
  says "out/a: is left out"
  says "exported 4 files"
  same "$(echo out/*)" "out/b out/c out/d out/e"
}

test_a_long_name_is_cut_where_the_filesystem_wants_that() {
  mkdir in
  echo kept >"in/é$(printf %0200d 0).mp3"
  omfs-import -q in x.img
  gives 0 failing renameat2:error=ENAMETOOLONG:when=1 omfs-export x.img out/
  same "$(cat "out/_$(printf %059d 0).mp3")" kept
}

test_files_are_written_in_the_order_of_the_disk() {
  make_five_files
  strace -o trace -e trace=renameat2 omfs-export -q x.img out/
  same "$(grep renameat2 trace | cut -d '"' -f4 | xargs)" "e a d b c"
}

test_a_non_blocking_pipe_is_waited_for() {
  mkdir in
  for number in {1..400}; do : >"in/$(printf %0200d "$number")?"; done
  omfs-import -q in x.img
  python3 - <<'PYTHON'
import fcntl, os, subprocess, time

def through_a_full_pipe(command: list[str]) -> bytes:
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    filler = os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    process = subprocess.Popen(command, stdout=writer, stderr=writer)
    os.close(writer)
    time.sleep(0.2)
    with open(reader, "rb") as pipe:
        output = pipe.read()[filler:]
    assert process.wait() == 0, command
    return output

for words in "omfs-export -q x.img -", "omfs-ls -q x.img", "omfs-export --force --portable x.img out/":
    expected = subprocess.check_output(words.split(), stderr=subprocess.STDOUT)
    assert len(expected) > 65536 and through_a_full_pipe(words.split()) == expected, words
PYTHON
}

test_the_image_is_not_replaced_through_another_mount() {
  mkdir in disk mnt
  echo new >in/x.img
  omfs-import -q in disk/x.img
  cp disk/x.img before.img
  bindfs --no-allow-other disk mnt
  gives 2 omfs-export --force --format=tar disk/x.img mnt/x.img
  says "is the image itself"
  gives 2 omfs-export --force mnt/x.img disk/
  says "is the image itself"
  cmp disk/x.img before.img
}
