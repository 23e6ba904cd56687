# shellcheck shell=bash
# The plugin among nbdkit's filters, and in front of another server.

# serve_as_the_manual_says FILTER: its command, on a Unix socket.
serve_as_the_manual_says() {
  local command
  command=$(grep -A1 '^nbdkit .*--filter=exportname' "$SOURCE/nbdkit-plugin/nbdkit-omfs-plugin.1.scd" | tr -d '\\\n')
  command=${command#nbdkit -i 127.0.0.1 }
  read -ra words <<<"${command/=cow omfs/=$1 PLUGIN}"
  serve "$1" "${words[@]/#PLUGIN/$PLUGIN}" "$1-on-read=true"
}

test_the_manual_has_a_safe_use_of_cache_and_cow() {
  make_tree
  omfs-import in karma.img
  omfs-export --format=fat karma.img expected
  for filter in cache cow; do
    serve_as_the_manual_says $filter
    gives 1 nbdcopy "$(uri $filter tar)" -
    gives 1 nbdcopy "$(uri $filter a.txt)" -
    nbdcopy "$(uri $filter)" - | cmp - expected
  done
  last=$(($(stat -c %s expected) - 4096))
  qemu-io -f raw -c "write -P 7 $last 4096" "$(uri cow)"
  nbdinfo --list "$(uri cow)"
  qemu-io -f raw -c "read -P 7 $last 4096" "$(uri cow)"
}

test_the_readahead_filter_reads_ahead() {
  make_tree
  omfs-import in x.img
  # shellcheck disable=SC2016  # for the shell that nbdkit starts
  gives 0 strace -f -o calls -e trace=/fadvise nbdkit -U - --filter=readahead "$PLUGIN" x.img view=tar \
    --run 'nbdcopy --synchronous --request-size=16384 "$uri" served.tar'
  says_nothing
  grep -q WILLNEED calls
  tar -xOf served.tar a.txt | cmp - in/a.txt
}

has_stopped() { ! grep -qs '^State:.[^Z]' "/proc/$1/status"; }

test_nbdkit_stops_though_its_source_has_stalled() {
  mkdir in
  seq 20000 >in/long
  omfs-import in x.img
  serve source file x.img
  OMFS_NBD_TIMEOUT=1 serve view "$PLUGIN" "file=$(uri source)"
  server=$(cat "$CASE/source.pid")
  # A client that gives up must not cost the others their source.
  kill -STOP "$server"
  gives 124 timeout 0.5 nbdcopy "$(uri view long)" -
  sleep 1.5
  kill -CONT "$server"
  nbdcopy "$(uri view long)" - | cmp - in/long
  kill -STOP "$server"
  gives 124 timeout 0.5 nbdcopy "$(uri view long)" -
  kill "$(cat "$CASE/view.pid")"
  eventually has_stopped "$(cat "$CASE/view.pid")"
  kill -CONT "$server"
}
