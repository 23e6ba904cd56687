# shellcheck shell=bash
# What the tests of archives share.

# imports SOURCE [OPTION...]: to the tree in `in`, with nothing to say.
imports() {
  gives 0 omfs-import -q --force "$@" x.img
  says_nothing
  holds x.img in
}

refuses() {
  gives 2 omfs-import "$1" refused.img
  says "$1: "
  says "$2"
  same "$(find . -name 'refused*' -o -name '*.partial')" ""
}

# make_rar 4|5 NAME... : stores `in`, in one volume for each name. Debian has no free rar, so 7-Zip
# judges the result. With RAR=packed, solid or old, the files claim such a method. With
# RAR=references, a second file of the same content is one.
make_rar() {
  python3 - "$@" <<'PYTHON'
import os, struct, sys, zlib
new, names, mode = sys.argv[1] == "5", sys.argv[2:], os.environ.get("RAR")
def numbers(*values: int) -> bytes:
    return b"".join(bytes([n]) if n < 128 else bytes([n & 127 | 128]) + numbers(n >> 7) for n in values)
def block4(kind: int, flags: int, body: bytes) -> bytes:
    rest = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
    return struct.pack("<H", zlib.crc32(rest) & 0xFFFF) + rest
def block5(body: bytes) -> bytes:
    rest = numbers(len(body)) + body
    return struct.pack("<I", zlib.crc32(rest)) + rest
def header(path: str, data: bytes, start: int, end: int, original: bytes) -> bytes:
    name, folder, attributes = path[3:].encode(), os.path.isdir(path), os.stat(path).st_mode
    split = (start > 0) | (end < len(data)) << 1
    crc = zlib.crc32(data[start:end] if split & 2 else data)
    if not new:
        fields = struct.pack("<IIBIIBBHI", end - start, len(data), 3, crc, 0x30A638E4,
                             20 if mode == "old" else 29, 0x33 if mode else 0x30, len(name), attributes)
        return block4(0x74, 0x8200 | split | 0xE0 * folder | 0x10 * (mode == "solid"), fields + name)
    extra = numbers(len(original) + 4, 5, 5, 0, len(original)) + original if original else b""
    return block5(numbers(2, 3 | split << 3, len(extra), 0 if original else end - start, 6 | folder, len(data), attributes)
                  + struct.pack("<II", 1500000000, crc) + numbers(0, 1, len(name)) + name + extra)
paths = sorted(os.path.join(top, name) for top, folders, files in os.walk("in") for name in folders + files)
contents = [b"" if os.path.isdir(path) else open(path, "rb").read() for path in paths]
room = -(-sum(map(len, contents)) // len(names))
volumes, used = [b""], 0
for path, data in zip(paths, contents):
    first = paths[contents.index(data)]
    if mode == "references" and data and first != path:
        volumes[-1] += header(path, data, 0, len(data), first[3:].encode())
        continue
    start = 0
    while True:
        if used == room and data:
            volumes, used = volumes + [b""], 0
        end = min(len(data), start + room - used)
        volumes[-1] += header(path, data, start, end, b"") + data[start:end]
        used, start = used + end - start, end
        if end == len(data):
            break
for number, (name, body) in enumerate(zip(names, volumes)):
    split, more = len(names) > 1, number + 1 < len(names)
    if new:
        main = b"Rar!\x1a\x07\x01\0" + block5(numbers(1, 0, 3, number) if number else numbers(1, 0, split))
    else:
        flags = split | 0x10 * ("part" in name) | 0x100 * (split and not number)
        main = b"Rar!\x1a\x07\0" + block4(0x73, flags, bytes(6))
    last = block5(numbers(5, 0, more)) if new else block4(0x7B, 0x4000 | more, b"")
    open(name, "wb").write(main + body + last)
PYTHON
  [[ -n ${RAR-} ]] || 7z l "$2" >/dev/null
}
