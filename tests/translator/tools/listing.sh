# shellcheck shell=bash
# omfs-ls, omfs-info, and what every command has.

test_ls() {
  make_tree
  touch -d '2004-05-06 07:08:09' in/a.txt
  omfs-import in x.img
  same "$(omfs-ls x.img | xargs)" "Björk/ a.txt empty/ nothing 東京.flac"
  same "$(omfs-ls x.img /Björk/)" Homogénic/
  same "$(omfs-ls -R x.img Björk)" $'Björk/Homogénic/\nBjörk/Homogénic/02 Jóga.mp3'
  same "$(omfs-ls -l --uid=7 x.img a.txt | xargs)" "-rw-r--r-- 7/0 5 2004-05-06 07:08:09 a.txt"
  same "$(omfs-ls --json x.img a.txt | jq -c .)" '[{"path":"a.txt","name":"a.txt","type":"file","size":5,"mtime_ms":1083827289000}]'
  same "$(omfs-ls --json x.img empty)" "[]"
}

test_names_stay_text() {
  mkdir in
  touch in/$'\e[2J\n' in/$'\xe9"'
  omfs-import in x.img
  same "$(omfs-ls x.img)" '\x1b[2J\n
\xe9"'
  same "$(omfs-ls --json x.img | jq -c 'map(.name), .[1].name_hex')" '["\u001b[2J\n","é\""]
"e922"'
  gives 0 omfs-export --format=fat x.img fat.img
  says '/\x1b[2J\n: is renamed'
}

test_info() {
  sample replaytv-disk
  same "$(info replaytv-disk.img '.table, (.volumes[] | [.number, .offset, .byte_order, .block_size, .bitmap, .free_bytes] | join(" "))')" \
    "mbr
1 1024 swapped 4096 false $((488 * 4096))
2 2098176 swapped 32768 false $((56 * 32768))"
  sample karma-disk
  gives 0 omfs-info karma-disk.img
  prints "Rio Karma label"
  prints "18 files and 4 folders"
}

test_every_command_explains_itself() {
  local command
  # shellcheck source=translator/tools/completion.bash
  source "$SOURCE/translator/tools/completion.bash"
  for command in $(commands); do
    complete -p "$command"
    grep -qF "*$command*(" "$SOURCE/docs/man/omfs.7.scd"
    gives 0 "$command" --help
    prints "Example:"
    # Every option is in the man page.
    for option in $(printed | grep -Eo -- '^  (-., )?--[a-z-]+' | grep -Eo -- '--[a-z-]+'); do
      grep -qF -- "*$option*" "$SOURCE/docs/man/$command".?.scd "$SOURCE/docs/man/omfs.7.scd"
    done
    gives 0 "$command" --version
    prints "$command 1."
    gives "$([[ $command == fsck.omfs ]] && echo 16 || echo 2)" "$command" --quite a b
    says "did you mean '--quiet'"
  done
}

test_awkward_paths_work_in_every_command() {
  make_tree
  mv in 'a b=ü'
  local image='-x y=ö,1.img'
  omfs-import -- 'a b=ü' "$image"
  omfs-ls -- "$image"
  omfs-info -- "$image"
  fsck.omfs -- "$image"
  omfs-export -- "$image" 'c d=é/'
  diff -r 'a b=ü' 'c d=é'
  mount_image "./$image"
  diff -r 'a b=ü' mnt
  unmount
  mkfs.omfs --force -- "$image"
  same "$(names -- "$image")" ""
}

test_bad_input_gets_one_message() {
  seq 100000 >text
  : >empty
  mkdir folder
  mkfs.fat -C fat.img 2048
  for pair in 'text:is not an OMFS image' 'empty:is empty' 'folder:is a folder' 'absent:cannot open' 'fat.img:holds a FAT filesystem'; do
    gives 2 omfs-export "${pair%%:*}" x.tar
    says "${pair/:/: }"
    same "$(wc -l <"$CASE/err")" 1
    gives 8 fsck.omfs "${pair%%:*}"
  done
  test ! -e x.tar
}
