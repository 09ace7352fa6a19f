#!/bin/sh
# Runs on the host beside a sandbox, and cleans up behind it even if its runner is killed.
#
#   keeper.sh [FOLDER...] -- [CLEAN_UP_COMMAND...]
#
# Its input is the sandbox's pid, then "ended". Input that stops before that means that the runner died.

trap '' PIPE
callers_path=$PATH
PATH={{STANDARD_PATH}}
mounts={{MOUNTS}}

keep() {
  echo ready
  read -r pid
  if ! read -r _ && [ -n "$pid" ]; then
    kill -KILL "$pid"
    PATH=$callers_path "$@"
    # The engine may have been making the container just then.
    sleep 1
  fi
  PATH=$callers_path "$@"
  [ -n "$mounts" ] || return
  # Never recursively: behind a mount that stayed are the user's files.
  for place in "$mounts"/*; do
    umount --lazy "$place"
    rmdir "$place" || rm -f "$place"
  done
  rmdir "$mounts"
}

# in_folder FIND_WORDS...  Never goes into what is mounted there.
in_folder() {
  find "$folder" {{PRUNES}} "$@"
}

# A hard link may be a file outside the folder too, and chown would clear a setuid bit. Those files stay root's.
hand_over() {
  # Where another container is at work, only -execdir is safe from a folder that is swapped for a link.
  exec=-exec
  [ "$(stat -c %u "$folder")" = 0 ] || exec=-execdir
  in_folder -uid 0 \( -type d -o -links 1 ! -perm /6000 \) $exec chown -h {{LENT_ID}} {} +
}

# Containers that share a folder each hold a shared lock on it, and the last one out gives the files back.
lend() {
  if [ "$1" = -- ]; then
    shift
    keep "$@" 2>/dev/null
    return
  fi
  folder=$1
  shift
  exec 9<"$folder"
  flock -s 9 && hand_over && (lend "$@" 9<&-)
  flock -u 9
  flock -n 9 || return
  in_folder -gid {{LENT_ID}} -exec chown -h :0 {} +
  # The folder itself goes last, since its owner tells a later run that files are still on loan.
  in_folder -uid {{LENT_ID}} ! -samefile "$folder" -exec chown -h 0 {} + && chown --from={{LENT_ID}} 0 "$folder"
}

lend "$@"
