# shellcheck shell=bash
# What the tests of salvage and repair share.

# noise FILE BYTES: the same for the same name, and never like the start of a tune or a sysblock.
noise() {
  mkdir -p "$(dirname "$1")"
  python3 -c 'import random, sys
open(sys.argv[1], "wb").write(random.Random(sys.argv[1]).randbytes(int(sys.argv[2])).replace(b"\xff", b"?"))' \
    "$1" "$2"
}

# wipe IMAGE OFFSET BYTES
wipe() { dd if=/dev/zero of="$1" bs="$3" count=1 seek="$2" oflag=seek_bytes conv=notrunc status=none; }

# inode_at IMAGE NAME: the offset of the first inode of that name, in either byte order.
inode_at() {
  python3 - "$@" <<'PYTHON'
import array, sys
image, name = open(sys.argv[1], "rb").read(), sys.argv[2].encode()
for at in range(0, len(image), 512):
    words = array.array("I", image[at:at + 512])
    for _ in range(2):
        sector = words.tobytes()
        if sector[16:19] == b"\1e\xd2" and sector[152:408].rstrip(b"\0") == name:
            sys.exit(print(at))
        words.byteswap()
sys.exit("no such inode")
PYTHON
}

# lose_inode IMAGE NAME [BLOCK-SIZE]: both copies.
lose_inode() { wipe "$1" "$(inode_at "$1" "$2")" $((2 * ${3-8192})); }

# data_at IMAGE FILE: the offset of the file's first bytes in a plain image.
data_at() {
  python3 -c 'import sys; print(open(sys.argv[1], "rb").read().index(open(sys.argv[2], "rb").read(64)))' "$@"
}

# map_with_gap IMAGE OFFSET BYTES: a ddrescue map, in the form that nbdkit reads too.
map_with_gap() {
  printf '#\n0x0 + 1\n0x0 0x%x +\n0x%x 0x%x -\n0x%x 0x%x +\n' "$2" "$2" "$3" $(($2 + $3)) \
    $(($(stat -c %s "$1") - $2 - $3))
}

# delete IMAGE PATH...
delete() {
  mount_image -o rw "$1"
  (cd mnt && rm -r "${@:2}")
  unmount
}

# salvages STATUS IMAGE [OPTION...]: into a fresh `out`. No message may advise what was given.
salvages() {
  rm -rf out
  gives "$1" omfs-export --salvage "${@:2}" out/
  ! grep -E 'salvage option|--salvage|add salvage' "$CASE/err" || fail "salvage advises salvage"
}

sums_in() { find "$1" -type f -exec sha256sum {} + | cut -c-64 | sort -u; }

# has_all_of FOLDER: each file of it is somewhere in `out`.
has_all_of() { same "$(comm -23 <(sums_in "$1") <(sums_in out) | wc -l) missing" "0 missing"; }

# was_read_gently LOG OFFSET BYTES: nbdkit's log has one to three reads of each of these sectors.
was_read_gently() {
  python3 - "$@" <<'PYTHON'
import re, sys
start, length = map(int, sys.argv[2:])
found = re.findall(r" Read id=\d+ offset=(\w+) count=(\w+)", open(sys.argv[1]).read())
reads = [range(int(at, 16), int(at, 16) + int(count, 16)) for at, count in found]
failing = [read for read in reads if read.start < start + length and start < read.stop]
most = max(sum(sector in read for read in failing) for sector in range(start, start + length, 512))
assert 1 <= most <= 3, f"a bad sector was read {most} times"
PYTHON
}
