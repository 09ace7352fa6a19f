#!/bin/sh
# Runs on the host beside a sandbox, and cleans up behind it even if its runner is killed.
#
#   keeper.sh [FOLDER...] -- [CLEAN_UP_COMMAND...]
#
# Its input is the sandbox's pid, then "ended". Input that stops before that means that the runner died.

trap '' PIPE
callers_path=$PATH
PATH={{STANDARD_PATH}}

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
  flock -s 9 && chown -hR --from=0 {{LENT_ID}} "$folder" && (lend "$@" 9<&-)
  flock -u 9
  flock -n 9 || return
  chown -hR --from={{LENT_ID}} 0 "$folder"
  chown -hR --from=:{{LENT_ID}} :0 "$folder"
}

lend "$@"
