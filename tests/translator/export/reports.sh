# shellcheck shell=bash

make_hostile_names() {
  mkdir -p 'in/<img src=x onerror="document.title=1">' in/Björk
  local name
  for name in '<script>document.title=1<!--' '&amp; "quoted" '\''too'\' $'line\nbreak\r' $'tab\there' \
    'back\slash' - ' *star' $'latin\xe9' $'\xe2\x80\xaegpj.exe' Björk/Jóga.mp3 "$(printf %0250d 0)"; do
    echo "$name" >"in/$name"
  done
  # The slash of a path completes a closing tag.
  mkdir 'in/<'
  : >'in/</pre><b id=injected>'
  echo x >'in/<img src=x onerror="document.title=1">/x'
  omfs-import -q in x.img
}

# Sector 8 of b is bad, and sectors 20 and 21 are unread.
make_damage() {
  mkdir in
  seq 20000 >in/a
  seq 20001 200000 >in/b
  omfs-import -q --size=2M in x.img
  start=$(($(grep -abom1 '^20002$' x.img | cut -d: -f1) - 6))
  printf '0x%08X  0x%08X  %s\n' 0 $((start + 4096)) + $((start + 4096)) 512 - $((start + 4608)) 5632 + \
    $((start + 10240)) 1024 '?' $((start + 11264)) $((2097152 - start - 11264)) + | sed '1i0x0 + 1' >map
}

next_commands() { sed -n 's|<pre><code>\(.*\)</code></pre>|\1|p' "$1" | sed "s/&#62;/>/; s/&#39;/'/g"; }

test_sha256sum_accepts_odd_names_from_every_format() {
  make_hostile_names
  head -c 3M /dev/urandom >in/large
  truncate -s 5M in/large
  omfs-import -q --force in x.img
  omfs-export -q --report=dir.sha256 --report=dir.json x.img dir/
  diff -r in dir
  for format in tar pax.zst zip cpio; do
    omfs-export -q --report=$format.sha256 x.img x.$format
    mkdir $format
    bsdtar -xPf x.$format -C $format
  done
  omfs-export -q --report=fat.sha256 --format=fat x.img x.fat
  7z x -bso0 -ofat x.fat
  for format in dir tar pax.zst zip cpio fat; do
    same "$(cd $format && sha256sum --strict -c ../$format.sha256 </dev/null | grep -ac ': OK$')" 14
  done
  python3 - <<'PYTHON'
import hashlib, json
files = json.load(open("dir.json"))["files"]
assert len(files) == 14
for file in files:
    path = bytes.fromhex(file["path_hex"]) if "path_hex" in file else file["path"].encode()
    data = open(b"in/" + path, "rb").read()
    assert (file["size"], file["sha256"]) == (len(data), hashlib.sha256(data).hexdigest()), file
PYTHON
}

test_digests_need_no_second_read() {
  make_damage
  local report
  for report in "" --report=r.sha256; do
    rm -f log
    nbdkit -U - -r --filter=log file x.img logfile=log --run "omfs-export -q $report \"\$uri\" - >/dev/null"
    grep -o 'Read id=.* count=0x[0-9a-f]*' log | sed 's/.*count=//' | xargs printf '%d\n' | jq -s add >>sums
  done
  # The report also reads the bitmap.
  jq -es '.[0] > 1200000 and .[1] - .[0] < 65536' sums
}

test_damage_has_its_ranges_and_its_place() {
  make_damage
  local ranges='[{"offset":4096,"size":512},{"offset":10240,"size":1024}]'
  gives 1 omfs-export --mapfile=map --report=r.json --report=r.html --report=out/r.sha256 x.img out/
  (cd out && sha256sum --quiet -c r.sha256)
  same "$(jq -c '.status, [.files[] | .state], .files[1].ranges, .source.bad, .source.unread, [.findings[].severity]' r.json)" \
    "1
[\"whole\",\"damaged\"]
$ranges
[{\"offset\":$((start + 4096)),\"size\":512}]
[{\"offset\":$((start + 10240)),\"size\":1024}]
[\"problem\"]"
  grep -qF '<h1>1 of 2 files was saved whole; 1 is damaged.</h1>' r.html
  same "$(grep -o '<i class="[a-z]*[^>]*title' r.html | grep -n 'bad\|mark' | cut -d'"' -f1,2)" "$(((start + 4096) / 8192 + 1)):<i class=\"bad mark"
  next_commands r.html | grep -qxF 'ddrescue -m domain.map /dev/DRIVE x.img map'

  serve failing -r --filter=ddrescue file x.img ddrescue-mapfile=map
  gives 1 omfs-export --report=live.json "$(uri failing)" x.tar
  same "$(jq -c '.files[1].ranges, [.source.bad[].size]' live.json)" "$ranges"$'\n[512,1024]'
  same "$(jq .files[1].sha256 live.json)" "$(jq .files[1].sha256 r.json)"
}

test_lost_deleted_and_renamed_files() {
  mkdir old
  seq 9000 >old/deleted
  omfs-import -q old old.img
  mount_image -o rw old.img
  rm mnt/deleted
  unmount
  omfs-export -q --salvage --report=r.json old.img x.tar
  same "$(jq -c '.files[] | [.path, .state]' r.json)" '["lost+found/deleted","deleted"]'

  mkdir -p 'in/a?' in/lost
  seq 9000 | tee 'in/a?/b' in/lost/c >in/gone
  omfs-import -q in x.img
  zero_sysblocks x.img 8192 lost
  zero_sysblocks x.img 8192 gone
  gives 1 omfs-export --portable --report=a.json --report=a.html x.img out/
  same "$(jq -c '.files[] | [.path, .state, .renamed_from]' a.json)" '["a_/b","renamed","a?/b"]'
  grep -qF '<h1>The one file was saved whole, but others may be missing.</h1>' a.html
  gives 1 bash -c "$(next_commands a.html) --report=b.json"
  cmp salvaged/lost+found/folder-*/c in/lost/c
  same "$(jq -c '[.files[].state] | sort' b.json)" '["carved","renamed","whole"]'
}

test_a_report_replaces_nothing_else() {
  mkdir in
  echo exported >in/r.json
  omfs-import -q in x.json
  echo mine >old.html
  printf '0 +\n0 99999999 +\n' >map.json
  gives 2 omfs-export --report=r.txt x.json out/
  says "end it in .html, .json or .sha256"
  gives 2 omfs-export --report=old.html x.json out/
  says "exists already"
  gives 2 omfs-export --force --report=x.json x.json out/
  says "is the image itself"
  gives 2 omfs-export --force --mapfile=map.json --report=map.json x.json out/
  says "is the map file itself"
  gives 2 omfs-export --force --format=tar --report=./y.json x.json y.json
  says "is named for two outputs"
  gives 2 omfs-export --report=absent/r.json x.json out/
  gives 2 omfs-export --report=r.json x.json out/ absent
  same "$(echo ./*) $(cat old.html)" "./in ./map.json ./old.html ./x.json mine"
  for _ in first again; do
    gives 0 omfs-export --force --report=out/r.json --report=old.html x.json out/
    says "another output has taken this name"
    same "$(cat out/r.json) $(jq .status 'out/r (2).json')" "exported 0"
  done
  grep -q '<h1>' old.html
}

# in_browser PAGE <SCRIPT: runs the script at the end of the page, in a frame 320 pixels wide, and
# prints what it returns as JSON.
in_browser() {
  { cat "$1" && echo "<script>parent.postMessage(JSON.stringify((() => { $(cat) })()), '*')</script>"; } >driven.html
  echo '<meta charset="utf-8"><script>onmessage = (event) => { document.body.textContent = encodeURI(event.data) }
    </script><iframe src="driven.html" width="320"></iframe>' >frame.html
  HOME=$CASE chromium --headless --no-sandbox --disable-gpu --disable-background-networking \
    --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir="$CASE/profile" --virtual-time-budget=5000 \
    --dump-dom "file://$PWD/frame.html" 2>/dev/null |
    python3 -c 'import html, re, sys, urllib.parse
print(urllib.parse.unquote(html.unescape(re.findall("<body>(.*)</body>", sys.stdin.read())[0])))'
}

test_a_browser_shows_hostile_names_as_text() {
  make_hostile_names
  mv x.img '<b id=injected>.img'
  omfs-export -q --report=r.html ./*.img out/
  in_browser r.html >seen.json <<'SCRIPT'
const texts = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
const seen = {title: document.title, names: texts("#groups li bdi"), groups: texts("#groups summary bdi"),
  injected: document.querySelectorAll("img, #injected").length, scripts: document.scripts.length,
  overflows: document.documentElement.scrollWidth > innerWidth, parts: texts("h1, h2")};
const search = document.getElementById("search");
search.value = "JOGA bjork";
search.dispatchEvent(new Event("input"));
return {...seen, found: texts("#count, #groups li bdi")};
SCRIPT
  python3 - <<'PYTHON'
import json
seen = json.load(open("seen.json"))
assert seen["title"] == "What was saved from ./<b id=injected>.img", seen
assert (seen["injected"], seen["scripts"], seen["overflows"]) == (0, 2, False), seen
assert seen["parts"] == ["All 13 files were saved whole.", "The disk", "What needs attention",
                         "All files", "What to try next"], seen
assert set(seen["names"]) == {
    "<script>document.title=1<!--", "&amp; \"quoted\" 'too'", r"line\nbreak\x0d", r"tab\x09here",
    r"back\slash", "-", " *star", "latiné", r"\xe2\x80\xaegpj.exe", "Jóga.mp3", "0" * 250,
    "pre><b id=injected>", "x"}, seen
assert '<img src=x onerror="document.title=1">' in seen["groups"], seen
assert seen["found"] == ["1 of 13 files", "Jóga.mp3"], seen
PYTHON
}

test_a_browser_builds_only_what_is_shown() {
  mkdir in
  mkdir in/artist{1..150}
  touch in/artist{1..150}/tune{1..20}
  omfs-import -q -b 2048 in x.img
  omfs-export -q --report=r.html x.img x.tar
  in_browser r.html >seen.json <<'SCRIPT'
const count = (selector) => document.querySelectorAll("#groups " + selector).length;
const seen = [count("details"), count("li")];
document.querySelector("#groups > button").click();
seen.push(count("details"));
const search = document.getElementById("search");
search.value = "artist150 tune20";
search.dispatchEvent(new Event("input"));
return [...seen, count("li")];
SCRIPT
  same "$(cat seen.json)" "[100,0,150,1]"
}
