# shellcheck shell=bash
# The scripts in examples/. `attach` needs a kernel, and is in tests/system/kernel.sh.

test_round_trip() {
  gives 0 env OMFS_PLUGIN="$PLUGIN" "$SOURCE/examples/round-trip"
  prints "came back unchanged"
}

test_archive_disk() {
  sample replaytv-disk
  "$SOURCE/examples/archive-disk" replaytv-disk.img kept
  mkdir got
  tar -xf kept/disk.tar.zst -C got
  has_disk_sums got replaytv-disk
  (cd got && sha256sum --quiet -c ../kept/files.sha256)
  grep swapped kept/layout.txt
  truncate -s 4M replaytv-disk.img
  gives 1 "$SOURCE/examples/archive-disk" replaytv-disk.img cut
  grep unreadable cut/report.txt
}

test_usb_stick() {
  sample karma-disk
  "$SOURCE/examples/usb-stick" karma-disk.img stick.img
  same "$(mtype -i stick.img@@1M '::In_Out/A=B/10 Why_.flac' | wc -c)" 200002
}

test_read_compressed() {
  sample karma-disk
  xz -1 --block-size=1M karma-disk.img
  "$SOURCE/examples/read-compressed" karma-disk.img.xz 'my files/'
  has_disk_sums 'my files' karma-disk
}
