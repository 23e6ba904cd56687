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
