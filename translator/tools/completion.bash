# shellcheck shell=bash
# Completion for every command. The options come from its --help, so they are never out of date.

_omfs_complete() {
  local word=$2 option=$3 words
  # Bash splits --name=value at the equals sign.
  if [[ $word == = ]]; then
    word=
  elif [[ $option == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  if [[ $option == --format ]]; then
    words="tar tar.gz tar.xz tar.zst pax zip cpio dir fat fat32 exfat"
  elif [[ $word == -* ]]; then
    words=$("$1" --help | sed -En 's/^  (-., )?(--[a-z-]+=?).*/\2/p')
  else
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null || true
}

complete -o default -F _omfs_complete omfs-{export,import,ls,info,mount,map,clone} {mkfs,fsck}.omfs
