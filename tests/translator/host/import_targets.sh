# shellcheck shell=bash
# Where a volume goes, and what a failure leaves.

test_the_same_input_gives_the_same_sparse_image() {
  make_tree
  tar -cf a.tar -C in .
  omfs-import --size=1.5g a.tar a.img
  omfs-import --size 1536M - b.img < <(gzip <a.tar)
  cmp -n 4M a.img b.img
  same "$(stat -c %s a.img)" $((1536 << 20))
  test "$(du -k a.img | cut -f1)" -lt 1000
  omfs-import a.tar fitted.img
  test "$(stat -c %s fitted.img)" -lt $((2200 << 10))
}

test_geometry_options() {
  make_tree
  omfs-import --block-size=1M --cluster-size=2 --label=Grüße --swapped --no-bitmap in x.img
  holds x.img in
  same "$(info x.img '.volumes[0] | [.block_size, .cluster_size, .label, .byte_order, .bitmap] | join(" ")')" "1048576 2 Grüße swapped false"
  same "$(od -An -tx1 -j272 -N4 x.img)" " 87 3d 99 c2"
  gives 2 omfs-import --block-size=3000 in y.img
  says "--block-size: '3000' is not accepted; give a power of two"
  gives 2 omfs-import --size=20Q in y.img
  says "--size: '20Q' is not accepted; give bytes, or a size such as 512M"
}

test_an_existing_image_needs_force_and_a_blank_file_keeps_its_size() {
  make_tree
  truncate -s 5M x.img
  omfs-import in x.img
  same "$(stat -c %s x.img) $(info x.img '.volumes[0].blocks')" "5242880 640"
  cp x.img before.img
  gives 2 omfs-import in/Björk x.img
  says "already holds an OMFS volume; add --force"
  cmp x.img before.img
  ln -s x.img link.img
  omfs-import --force in/Björk link.img
  holds x.img in/Björk
}

test_a_partition_leaves_every_other_byte_alone() {
  make_tree
  used_disk disk.img
  cp disk.img before.img
  gives 2 omfs-import --volume=2 in disk.img
  omfs-import --force --volume=2 in disk.img
  holds disk.img in --volume=2
  cmp -n 6M disk.img before.img
  cmp -i 10M disk.img before.img
  gives 2 omfs-import --force --volume=3 in disk.img
  says "no partition 3"
  sample karma-disk
  omfs-import --force --volume=1 in karma-disk.img
  unpack karma-disk.img
  diff -r in got/p1
  has_sums got/p2 karma-disk.p2
}

test_an_nbd_export_with_strict_block_sizes() {
  make_tree
  serve strict --filter=blocksize-policy memory 8M blocksize-minimum=4096 blocksize-preferred=4096 \
    blocksize-maximum=64K blocksize-error-policy=error
  omfs-import --block-size=2048 --swapped in "$(uri strict)"
  holds "$(uri strict)" in
  gives 2 omfs-import in/Björk "$(uri strict)"
  omfs-import --force in/Björk "$(uri strict)"
  holds "$(uri strict)" in/Björk
  serve fixed -r memory 8M
  gives 2 omfs-import in "$(uri fixed)"
  says read-only
}

test_too_much_content_says_how_much_and_changes_nothing() {
  make_tree
  omfs-import in x.img
  cp x.img before.img
  head -c 3M /dev/urandom >in/big
  gives 2 omfs-import --force --size=2M in x.img
  says "is too small by 1.8 MiB"
  says "--size=4M"
  cmp x.img before.img
  truncate -s 2M blank.img
  gives 2 omfs-import in blank.img
  cmp -n 2M blank.img /dev/zero
}

# interrupt SIGNAL ARGUMENT...: once the importer has taken a part of a large file.
interrupt() {
  local importer
  mkfifo feed
  env --default-signal=INT omfs-import feed "${@:2}" &
  importer=$!
  exec 7>feed
  head -c 2500K big.tar >&7
  kill "-$1" $importer
  gives $((128 + $(kill -l "$1"))) wait $importer
  exec 7>&-
  rm feed
}

test_an_interrupted_import_leaves_no_half_image() {
  make_tree
  omfs-import --size=8M in x.img
  cp x.img before.img
  head -c 3M /dev/urandom >big
  tar -cf big.tar big
  for signal in INT KILL; do
    interrupt $signal new.img
    interrupt $signal --force x.img
    cmp x.img before.img
    interrupt $signal --append x.img
    holds x.img in
    cp before.img x.img
  done
  same "$(echo ./*.img)" "./before.img ./x.img"
  sample karma-disk
  interrupt KILL --force --volume=2 karma-disk.img
  gives 1 omfs-ls karma-disk.img
  says "partition 2 holds no OMFS volume"
}

test_swapped_arguments_are_refused() {
  make_tree
  tar -cf a.tar -C in .
  omfs-import a.tar x.img
  cp a.tar b.tar
  sha256sum ./*.tar x.img >sums
  gives 2 omfs-import --force x.img a.tar
  says "the image comes last"
  gives 2 omfs-import --force a.tar b.tar
  says "is a tar archive, and is not replaced"
  gives 2 omfs-import --force a.tar ./a.tar
  says "both a source and the image"
  gives 2 omfs-export --force a.tar x.img --format=tar
  gives 2 omfs-export --force --format=tar x.img ./x.img
  says "is the image itself"
  sha256sum -c sums
}

test_append() {
  sample music
  unpack music.img
  mv got expected
  make_tree
  omfs-import --append in music.img
  cp -r in/. expected
  holds music.img expected
  echo changed >in/a.txt
  echo more >in/Björk/more
  gives 2 omfs-import --append in music.img
  says "already, and nothing was changed"
  gives 0 omfs-import --append --force --dry-run in music.img
  tar -c -C in . | head -c 300000 >cut.tar || true
  gives 2 omfs-import --append --force cut.tar music.img
  head -c 9M /dev/urandom >in/big
  gives 2 omfs-import --append --force in music.img
  says "is too small by"
  holds music.img expected
  rm in/big
  omfs-import --append --force in music.img
  cp -r in/. expected
  holds music.img expected
}

test_append_to_a_swapped_partition_over_nbd() {
  sample replaytv-disk
  make_tree
  serve disk file replaytv-disk.img
  gives 2 omfs-import --append in "$(uri disk)"
  says "choose it with the volume option"
  omfs-import --append --volume=1 in "$(uri disk)"
  fsck.omfs replaytv-disk.img
  unpack replaytv-disk.img
  diff -r in/Björk got/p1/Björk
  (cd got/p1 && sha256sum -c "$IMAGES/replaytv-disk.p1.sha256")
  has_sums got/p2 replaytv-disk.p2
}

test_mkfs() {
  gives 2 mkfs.omfs x.img
  says "give --size"
  mkfs.omfs -b 4096 -c 4 --size=4M x.img
  same "$(info x.img '.volumes[0] | [.block_size, .cluster_size, .blocks, .files] | join(" ")')" "4096 4 1024 0"
  fsck.omfs x.img
  used_disk disk.img
  cp disk.img before.img
  gives 2 mkfs.omfs disk.img <<<n
  says "already holds a partition table. Overwrite it?"
  gives 2 mkfs.omfs disk.img </dev/null
  cmp disk.img before.img
  mkfs.omfs --force --volume=2 disk.img
  cmp -n 6M disk.img before.img
  echo y | mkfs.omfs -x disk.img
  same "$(info disk.img '.volumes[0].size')" $((16 << 20))
  cmp -i 1M -n 15M disk.img /dev/zero
}
