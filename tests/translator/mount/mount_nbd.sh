# shellcheck shell=bash
# A mount on a server that is slow, stalled, failing or known by many names.

small_image() {
  make_tree
  omfs-import --size=2M in x.img
}

is_gone() { ! grep -qs '^State:.[^Z]' "/proc/$1/status"; }

# serve_on_loopback NBDKIT-ARGUMENT...: on a free port, which it prints.
serve_on_loopback() {
  local port
  port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
  nbdkit -i 127.0.0.1 -p "$port" -P "$CASE/tcp.pid" "$@"
  eventually test -s "$CASE/tcp.pid"
  echo "$port"
}

test_one_writer_however_the_export_is_spelt() {
  small_image
  mkdir second
  port=$(serve_on_loopback file x.img)
  mount_image -o rw "nbd://127.0.0.1:$port"
  gives 2 omfs-mount -o rw "nbd://127.0.0.1:$port/x.img" second
  says "is in use"
  gives 2 omfs-ls "nbd://[::ffff:127.0.0.1]:$port"
  says "is in use"
}

test_two_exports_of_one_server_are_two_images() {
  small_image
  mkdir disks
  tee disks/one disks/two <x.img >/dev/null
  serve disks file dir="$PWD/disks"
  mount_image -o rw "$(uri disks one)"
  omfs-import --force in "$(uri disks two)"
  gives 2 omfs-ls "$(uri disks one)"
}

test_the_volume_is_clean_when_the_unmount_returns() {
  mkfs.omfs --size=2M x.img
  serve slow --filter=delay file x.img wdelay=20ms
  mount_image -o rw "$(uri slow)"
  echo a | tee mnt/a >mnt/b
  # Its close does not wait for the server, so the unmount may overtake what that brings.
  # shellcheck disable=SC2094  # it is removed while it is open
  { rm mnt/a && cp x.img while-open.img; } <mnt/a
  unmount
  kill -9 "$(cat "$CASE/slow.pid")"
  fsck.omfs while-open.img
  fsck.omfs x.img
  same "$(names x.img)" b
}

test_reading_goes_on_after_a_write_has_failed() {
  small_image
  serve full --filter=error file x.img error-pwrite=ENOSPC error-pwrite-rate=1 error-pwrite-file="$PWD/full"
  mount_image -o rw "$(uri full)"
  touch full
  gives 1 cp in/a.txt mnt/new
  says "No space left"
  gives 1 mkdir mnt/folder
  says "No space left"
  cp -r mnt/Björk copy
  diff -r in/Björk copy
  unmount
  holds x.img in
}

test_a_signal_ends_the_wait_for_a_stalled_server() {
  small_image
  mkdir mnt
  serve stalled --filter=pause file x.img pause-control="$CASE/pause"
  for mode in ro rw; do
    OMFS_NBD_TIMEOUT=1 omfs-mount -q -f -o $mode "$(uri stalled)" mnt 2>said &
    server=$!
    echo $server >"$CASE/mount.pid"
    eventually mountpoint -q mnt
    tell_filter p
    gives 124 timeout 1.5 dd if=mnt/東京.flac iflag=direct bs=4K
    kill $server
    eventually is_gone $server
    grep "told to stop" said
    gives 32 mountpoint -q mnt
    tell_filter r
  done
}

# tell_filter p|r: pauses or resumes the server.
tell_filter() {
  python3 -c 'import socket, sys
control = socket.socket(socket.AF_UNIX)
control.connect(sys.argv[1])
control.send(sys.argv[2].encode())
control.recv(1)' "$CASE/pause" "$1"
}

test_a_slow_drive_is_waited_for_through_other_signals() {
  small_image
  port=$(serve_on_loopback file x.img)
  OMFS_NBD_TIMEOUT=1 mount_image -o direct_io "nbd://127.0.0.1:$port"
  kill -STOP "$(cat "$CASE/tcp.pid")"
  python3 - "$(cat "$CASE/tcp.pid")" <<'PYTHON'
import ctypes, os, signal, subprocess, sys
file = os.open("mnt/a.txt", os.O_RDONLY)
subprocess.Popen(["sh", "-c", "sleep 3; kill -CONT $0", sys.argv[1]])
signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.5)
# Python's own read would try again after EINTR.
assert ctypes.CDLL(None).read(file, ctypes.create_string_buffer(9), 9) == 5
PYTHON
}

test_a_server_that_never_greets_is_an_error() {
  small_image
  serve stopped file x.img
  kill -STOP "$(cat "$CASE/stopped.pid")"
  OMFS_NBD_TIMEOUT=1 gives 2 omfs-ls "$(uri stopped)"
  kill -CONT "$(cat "$CASE/stopped.pid")"
  says "no NBD server has answered in 1 s"
  OMFS_NBD_TIMEOUT=soon gives 2 omfs-ls "$(uri stopped)"
  says "give seconds"
}
