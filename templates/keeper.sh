#!/bin/sh
# The keeper: runs on the host beside a sandbox, and cleans up behind it even if its runner is killed.
#
#   keeper.sh [FOLDER...] -- [CLEAN_UP_COMMAND...]
#
# 1. It lends root's files in each FOLDER to the container's user, with chown, and then prints "ready".
# 2. It reads two lines from the runner: the sandbox's pid, and later "ended". If its input stops between the two, the
#    runner has died, and the keeper kills the sandbox.
# 3. It runs CLEAN_UP_COMMAND, unless the second line was "clean". It removes our id-mapped mounts, and gives the lent
#    files back.

# Writing to a runner that has died must not end the keeper.
trap '' PIPE
callers_path=$PATH
PATH={{STANDARD_PATH}}
mounts={{MOUNTS}}

# watch_and_clean_up [CLEAN_UP_COMMAND...]
watch_and_clean_up() {
  echo ready
  read -r pid
  if ! read -r ending && [ -n "$pid" ]; then
    kill -KILL "$pid"
    PATH=$callers_path "$@"
    # The engine may have been making the container just then, so the clean-up is run again after a pause.
    sleep 1
  fi
  [ "$ending" = clean ] || PATH=$callers_path "$@"
  remove_mounts
}

# Nothing is removed recursively: if an unmount failed, that would delete the user's files.
remove_mounts() {
  [ -n "$mounts" ] || return
  for mount_point in "$mounts"/*; do
    umount --lazy "$mount_point"
    rmdir "$mount_point" || rm -f "$mount_point"
  done
  rmdir "$mounts"
}

# find_in_folder FIND_WORDS...
# Runs find in $folder, but never in what is mounted below it.
find_in_folder() {
  find "$folder" {{PRUNES}} "$@"
}

# Two kinds of file stay root's: a hard-linked file may also lie outside the folder, and chown would clear a setuid
# or setgid bit.
lend_files() {
  # If the folder is not root's, another container may be at work in it, and could swap a subfolder for a link while
  # find runs. Only -execdir is safe from that.
  action=-exec
  [ "$(stat -c %u "$folder")" = 0 ] || action=-execdir
  find_in_folder -uid 0 \( -type d -o -links 1 ! -perm /6000 \) $action chown -h {{LENT_ID}} {} +
}

give_files_back() {
  find_in_folder -gid {{LENT_ID}} -exec chown -h :0 {} +
  find_in_folder -uid {{LENT_ID}} ! -samefile "$folder" -exec chown -h 0 {} + || return
  # The folder itself goes last, since its owner tells a later run that files are still on loan.
  chown --from={{LENT_ID}} 0 "$folder"
}

# with_folders_lent [FOLDER...] -- [CLEAN_UP_COMMAND...]
# Lends the first folder, and calls itself for the rest in a subshell, so that each folder has its own descriptor 9.
# The innermost call watches the sandbox.
with_folders_lent() {
  if [ "$1" = -- ]; then
    shift
    watch_and_clean_up "$@" 2>/dev/null
    return
  fi
  folder=$1
  shift
  # Containers that use the same folder each hold a shared lock on it.
  exec 9<"$folder"
  if flock -s 9 && lend_files; then
    (with_folders_lent "$@" 9<&-)
  fi
  flock -u 9
  # Only the last of them to end gets the exclusive lock.
  flock -n 9 || return
  give_files_back
}

with_folders_lent "$@"
