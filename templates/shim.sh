#!/bin/sh
# Runs inside a sandbox: offers the run's socket on loopback, then becomes the command.
#
#   shim.sh [--fresh-home] [--] COMMAND...
#
# --fresh-home says that HOME is disposable, and writes the agents' settings in it.

fail() {
  printf 'llm-proxy-manager: %s\n' "$2" >&2
  exit "$1"
}

# Returns once socat says that it listens, so the command's first call cannot come too early.
bridge() {
  [ -S "$2" ] || fail 125 "There is no socket at $2. Mount the run's socketDir there."
  # A session of its own keeps Ctrl-C from socat. Its default buffer and backlog lose connections under load.
  set -- "${LLM_PROXY_SOCAT:-socat}" -d -d -b 131072 \
    "TCP4-LISTEN:$1,bind=127.0.0.1,fork,reuseaddr,nodelay,backlog=1024" "UNIX-CONNECT:$2"
  command -v "$1" >/dev/null || fail 125 'socat is not installed in the sandbox. Install it there.'
  if command -v setsid >/dev/null; then set -- setsid "$@"; fi
  ("$@" </dev/null 2>&1 >/dev/null &) | (
    while IFS= read -r line; do
      case $line in *'listening on'*) exit 0 ;; esac
      last=$line
    done
    fail 125 "socat did not start: $last"
  ) || exit 125
}

absent() {
  for _path; do [ ! -e "$HOME/$_path" ] || return; done
}

# put FOLDER FILE TEXT
put() {
  { [ -d "$HOME/$1" ] || mkdir -p "$HOME/$1"; } && printf '%s\n' "$3" >"$HOME/$2"
}

set_up_agents() {
  {{AGENT_SETTINGS}}
}

if [ "$1" = --fresh-home ]; then
  shift
  set_up_agents 2>/dev/null &
fi
[ "$1" != -- ] || shift
[ $# -gt 0 ] || fail 125 'No command was given. Put it after the shim.'
command -v -- "$1" >/dev/null ||
  fail 127 "$(printf %s "$1" | tr -c ' -~' '?'): no such command in the sandbox. Install it, or --mount its folder."

bridge {{LLM_PORT}} "${LLM_PROXY_SOCKET:-{{LLM_SOCKET}}}"
[ -z "$LLM_PROXY_EGRESS_SOCKET" ] || bridge {{EGRESS_PORT}} "$LLM_PROXY_EGRESS_SOCKET"
wait
exec "$@"
