# shellcheck shell=bash
# What the shell tests share. run-case sets the variables in capitals.

clean_up() {
  local file
  if grep -qF " $CASE/work/mnt " /proc/mounts; then fusermount3 -uz "$CASE/work/mnt"; fi
  for file in "$CASE"/*.pid; do
    [[ ! -s $file ]] || kill "$(cat "$file")" 2>/dev/null || true
  done
  cd /
  rm -rf "$CASE"
}

fail() {
  echo "${BASH_SOURCE[2]}:${BASH_LINENO[1]}: $*" >&2
  exit 1
}

same() { [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"; }

# gives STATUS COMMAND...: `says` and `printed` then look at what the command wrote.
gives() {
  local wanted=$1 status=0
  shift
  "$@" >"$CASE/out" 2>"$CASE/err" || status=$?
  [[ $status == "$wanted" ]] || fail "'$*' gave $status, not $wanted: $(cat "$CASE/out" "$CASE/err")"
}

says() { grep -aqF -- "$1" "$CASE/err" || fail "no '$1' in: $(cat "$CASE/err")"; }
says_nothing() { [[ ! -s $CASE/err ]] || fail "it said: $(cat "$CASE/err")"; }
printed() { cat "$CASE/out"; }
prints() { grep -aqF -- "$1" "$CASE/out" || fail "no '$1' in: $(printed)"; }

eventually() {
  local tries
  for ((tries = 0; tries < 600; tries++)); do
    "$@" && return
    sleep 0.05
  done
  fail "'$*' never came true"
}

# Each main in translator/tools is one.
commands() {
  basename -s _main.cpp "$SOURCE"/translator/tools/*_main.cpp | sed -E 's/^(mkfs|fsck)$/&.omfs/; t; s/^/omfs-/'
}

sample() { zstd -qdf "$IMAGES/$1.img.zst" -o "$1.img"; }

# has_sums FOLDER NAME: the folder holds the files of NAME.sha256, and no others.
has_sums() {
  (cd "$1" && sha256sum --quiet -c "$IMAGES/$2.sha256")
  same "$(find "$1" -type f -printf . | wc -c)" "$(wc -l <"$IMAGES/$2.sha256")"
}

has_disk_sums() { has_sums "$1/p1" "$2.p1" && has_sums "$1/p2" "$2.p2"; }

# unpack IMAGE [OPTION...]: into the folder `got`, through GNU tar.
unpack() {
  rm -rf got
  mkdir got
  omfs-export -q "$@" - | tar -x -C got --warning=no-timestamp
}

# holds IMAGE FOLDER [OPTION...]: the image is clean, and has exactly the folder's tree.
holds() {
  fsck.omfs -q "${@:3}" "$1" || fail "$1 is not clean: $(fsck.omfs "${@:3}" "$1")"
  unpack "$1" "${@:3}"
  diff -r "$2" got
}

names() { omfs-ls -qR "$@" | paste -sd ' '; }
content() { omfs-export -q "$1" - "$2" | tar -xO; }
info() { omfs-info -q --json "$1" | jq -r "$2"; }

# A small tree in `in`.
make_tree() {
  mkdir -p 'in/Björk/Homogénic' in/empty
  seq 100000 >'in/Björk/Homogénic/02 Jóga.mp3'
  seq 2000 >in/東京.flac
  echo note >in/a.txt
  : >in/nothing
}

# serve NAME NBDKIT-ARGUMENT...: on the socket that `uri NAME` names, until the test ends.
serve() {
  nbdkit -U "$CASE/$1.sock" -P "$CASE/$1.pid" "${@:2}"
  eventually test -s "$CASE/$1.pid"
}

uri() { echo "nbd+unix:///${2-}?socket=$CASE/$1.sock"; }

# used_disk FILE: 16 MiB of 0xAA, with an MBR that has partitions of 4 MiB at 1 and 6 MiB.
used_disk() {
  head -c 16M /dev/zero | tr '\0' '\252' >"$1"
  printf '1MiB,4MiB\n6MiB,4MiB\n' | sfdisk -q "$1"
}

# mark FILE OFFSET TEXT
mark() { printf %s "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none; }

# zero_sysblocks IMAGE BLOCK-SIZE first|NAME: every first copy, or both copies of one inode.
zero_sysblocks() {
  python3 - "$@" <<'PYTHON'
import mmap, sys
size, which = int(sys.argv[2]), sys.argv[3]
with open(sys.argv[1], "r+b") as file, mmap.mmap(file.fileno(), 0) as image:
    for at in range(size, len(image), size):
        first = int.from_bytes(image[at:at + 8], "big") == at // size
        named = image[at + 152:at + 408].rstrip(b"\0") == which.encode()
        if image[at + 16] == 1 and image[at + 18] == 0xD2 and (first if which == "first" else named):
            image[at:at + 2048] = bytes(2048)
PYTHON
}

mount_image() {
  mkdir -p mnt
  omfs-mount -q "$@" mnt
}

# The next command that opens the image waits for the mount to let go of it.
unmount() { fusermount3 -u mnt; }

# guest [-d IMAGE]... FUNCTION: runs the function under Debian's kernel, with these helpers.
guest() {
  local function=${*: -1}
  GUEST_SECONDS=800 "$SOURCE/tests/tools/linux-guest" "${@:1:$#-1}" "
    set -Eeuo pipefail
    trap 'echo \"failed in the guest: \$BASH_COMMAND\" >&2' ERR
    $(declare -p SOURCE BUILD IMAGES PLUGIN PATH)
    CASE=/run
    $(declare -f)
    $function"
}
