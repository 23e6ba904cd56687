# shellcheck shell=bash
# What a real nbdkit is asked for. With one thread, it logs the requests in the order they came.

# karma.img: 800 tunes whose names are in no order, each with its tag file.
make_player() {
  python3 - <<'PYTHON'
import os, random
random.seed(1)
noise = random.randbytes(800_000)
for tune in range(800):
    fid, size = 0x120 + 16 * tune, random.choice([3_000] * 11 + [700_000])
    folder = f"in/fids0/_{fid >> 12:05x}"
    os.makedirs(folder, exist_ok=True)
    open(f"{folder}/{fid & 0xFFF:03x}", "wb").write(noise[tune:tune + size])
    open(f"{folder}/{fid + 1 & 0xFFF:03x}", "w").write(
        f"type=tune\ncodec=mp3\nlength={size}\ntitle={tune}\nartist={random.randrange(40)}\nsource=a\n")
PYTHON
  omfs-import -q in karma.img
}

# asks_at_most REQUESTS BACKWARD-SEEKS IMAGES COMMAND...: IMAGES is how often the image is read.
asks_at_most() {
  local before
  before=$(wc -l <log)
  gives 0 "${@:4}"
  python3 - "$before" "$(stat -c %s karma.img)" "${@:1:3}" <<'PYTHON'
import re, sys
before, size, *limits = map(float, sys.argv[1:])
text = "".join(open("log").readlines()[int(before):])
reads = [(int(a, 16), int(n, 16)) for a, n in re.findall(r" Read id=\d+ offset=(\w+) count=(\w+)", text)]
backward = sum(b < a + n for (a, n), (b, _) in zip(reads, reads[1:]))
got = len(reads), backward, sum(n for _, n in reads) / size
assert reads and all(a <= b for a, b in zip(got, limits)), (got, limits)
PYTHON
}

test_a_drive_is_read_in_few_requests_and_in_order() {
  make_player
  serve drive -r -t 1 --filter=log file karma.img logfile="$PWD/log"
  local drive
  drive=$(uri drive)
  asks_at_most 300 20 1 omfs-ls -R --library "$drive"
  asks_at_most 400 20 2 omfs-export "$drive" plain/
  diff -r in plain
  asks_at_most 400 20 2 omfs-export --library "$drive" library/
  omfs-export -q --library karma.img direct/
  diff -r direct library
  asks_at_most 400 20 2.1 omfs-export --salvage "$drive" salvaged/
  diff -r in salvaged
  asks_at_most 400 20 2 omfs-export "$drive" x.tar
  # shellcheck disable=SC2016 # nbdkit sets it
  asks_at_most 700 700 2.1 nbdkit -U - "$PLUGIN" "$drive" view=tar --run 'nbdcopy "$uri" view.tar'
  cmp x.tar view.tar
}

# Each phase is named before its first read, and no line of progress stays on the terminal.
test_progress_names_each_phase_and_leaves_nothing() {
  sample music
  make_tree
  mkdir -p mnt player/fids0/_00000
  printf 'type=tune\ncodec=mp3\ntitle=a\n' | tee player/fids0/_00000/120 >player/fids0/_00000/121
  omfs-import -q player karma.img
  gives 0 script -qec 'omfs-export --salvage --library karma.img out/' /dev/null
  same "$(printed | tr '\r' '\n' | sed -n 's/:.*\x1b/\x1b/; s/\x1b\[K$//p' | grep . | uniq | paste -sd ,)" \
    "searching for lost files,reading folders,reading tags,copying"
  local command
  for command in 'omfs-ls music.img' 'omfs-info music.img' 'omfs-info --json music.img' \
    'fsck.omfs music.img' 'fsck.omfs --json music.img' 'omfs-map music.img' \
    'omfs-clone music.img copy.img' 'omfs-import in x.img' 'mkfs.omfs --size=4M new.img' \
    'omfs-mount -o ro music.img mnt' "nbdkit -U - $PLUGIN music.img --run 'echo served'"; do
    gives 0 script -qec "$command" /dev/null
    same "$command: $(printed | grep -acP '\r[^\r]+\x1b\[K(?!\r)')" "$command: 0"
  done
}

test_an_image_file_is_announced_to_the_kernel_and_copied_by_it() {
  make_tree
  omfs-import -q in x.img
  strace -f -o calls -e trace=fadvise64,copy_file_range omfs-export -q x.img out/
  diff -r in out
  same "$(grep -o 'WILLNEED\|copy_file_range' calls | uniq | xargs)" "WILLNEED copy_file_range"
}
