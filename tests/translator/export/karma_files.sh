# shellcheck shell=bash
# A Karma's files in `in`, for the tests of what becomes of their names.

# tune NUMBER ARTIST ALBUM TITLE: its content is its number, which is two hex digits.
tune() {
  mkdir -p in/fids0/_00000
  printf 'type=tune\ncodec=mp3\nartist=%s\nsource=%s\ntitle=%s\n' "${@:2}" >"in/fids0/_00000/${1}1"
  echo "$1" >"in/fids0/_00000/${1}0"
}

# playlist NUMBER...: is called Mix.
playlist() {
  printf 'type=playlist\ntitle=Mix\n' >in/fids0/_00000/111
  python3 -c 'import struct, sys
words = [0x2FF] + [word for number in sys.argv[1:] for word in (int(number + "0", 16), 0)]
sys.stdout.buffer.write(struct.pack(f"<{len(words)}I", *words))' "$@" >in/fids0/_00000/110
}

# plays FOLDER: the numbers of the tunes that its Mix leads to.
plays() { (cd "$1/Playlists" && grep -v '^#' Mix.m3u8 | xargs -d '\n' cat | xargs); }

# Eight tunes whose names are trouble somewhere.
make_awkward_karma() {
  tune 20 Beatles Help 'Ticket to Ride'
  tune 21 Beatles Help 'Ticket To Ride'
  tune 22 'The Who' Live Intro
  tune 23 'the who' Live Intro
  tune 24 'The Who' 'Live: 1975' 'Why?'
  tune 25 'The Who' 'Live* 1975' 'Why?'
  tune 26 R.E.M. Up '#1 Crush'
  tune 27 R.E.M. Up '100%25 or 50% off'
  playlist 2{0..7}
  omfs-import -q in karma.img
}
