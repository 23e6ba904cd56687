# shellcheck shell=bash
# A block device with a bad sector, where Linux's page cache has reads of its own.

# shellcheck source=tests/translator/image/rescue_helpers.sh
source "$SOURCE/tests/translator/image/rescue_helpers.sh"

in_guest_read_the_drive() {
  local way
  for way in quiet salvage; do
    serve $way -r --log=null --filter=log --filter=ddrescue file x.img logfile="$PWD/$way.log" \
      ddrescue-mapfile="$PWD/map"
    nbd-client -unix /run/$way.sock /dev/nbd0 -b 512 >/dev/null
    gives 1 omfs-export --$way /dev/nbd0 /run/$way/
    cmp expected /run/$way/big
    nbd-client -d /dev/nbd0 >/dev/null
  done
}

test_a_drive_gives_every_good_sector_and_is_read_gently() {
  noise in/big 1000000
  omfs-import -q --size=4M in x.img
  local bad=$(($(data_at x.img in/big) + 500224))
  map_with_gap x.img $bad 512 >map
  cp in/big expected
  wipe expected 500224 512
  guest in_guest_read_the_drive
  for way in quiet salvage; do was_read_gently $way.log $bad 512; done
}
