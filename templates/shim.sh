#!/bin/sh
# Runs inside a sandbox: offers the run's socket on loopback, then becomes the command.
#
#   shim.sh [--fresh-home] [--] COMMAND...
#
# It sets the agents' variables, where they are not set. LLM_PROXY_API and LLM_PROXY_MODEL say what the run offers.
# --fresh-home says that HOME is disposable, and writes the agents' settings in it.

fail() {
  printf 'llm-proxy-manager: %s\n' "$2" >&2
  exit "$1"
}

# bridge PORT SOCKET [SOCAT_FLAG]
# Returns once socat says that it listens, so the command's first call cannot come too early.
bridge() {
  [ -S "$2" ] || fail 125 "There is no socket at $2. Mount the run's socketDir there."
  # A session of its own keeps Ctrl-C from socat. Its default buffer and backlog lose connections under load.
  set -- "${LLM_PROXY_SOCAT:-socat}" -d -d -b 131072 ${3:+"$3"} \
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
  for _path; do [ ! -e "$_path" ] || return; done
}

# put FILE TEXT
put() {
  printf '%s\n' "$2" >"$1"
}

# trust_gateway PORT
# For the tools that HTTPS_PROXY and SSL_CERT_FILE do not reach, or whose own settings would beat them.
trust_gateway() {
  _url=http://127.0.0.1:$1
  export npm_config_https_proxy="${npm_config_https_proxy-$_url}" YARN_HTTPS_PROXY="${YARN_HTTPS_PROXY-$_url}"
  if [ -e "$LLM_PROXY_EGRESS_STORE" ]; then
    _java="-Dhttps.proxyHost=127.0.0.1 -Dhttps.proxyPort=$1 -Daether.connector.http.useSystemProperties=true"
    _java="$_java -Djavax.net.ssl.trustStore=$LLM_PROXY_EGRESS_STORE -Djavax.net.ssl.trustStoreType=PKCS12"
    export JAVA_TOOL_OPTIONS="$_java${JAVA_TOOL_OPTIONS:+ $JAVA_TOOL_OPTIONS}"
  fi
  _folder=$(mktemp -d 2>/dev/null) || return 0
  cat "$HOME/.wgetrc" >"$_folder/wgetrc" 2>/dev/null
  printf '\nca_certificate = %s\n' "$SSL_CERT_FILE" >>"$_folder/wgetrc"
  put "$_folder/apt.conf" "Acquire::https::CaInfo \"$SSL_CERT_FILE\"; APT::Sandbox::User \"root\";"
  export WGETRC="${WGETRC-$_folder/wgetrc}" APT_CONFIG="${APT_CONFIG-$_folder/apt.conf}"
}

set_variables() {
  {{VARIABLES}}
}

write_settings() {
  {{SETTINGS}}
}

_port=${LLM_PROXY_PORT:-{{LLM_PORT}}}
# These two go into JSON and TOML as they are.
case $PWD in *[\"\\[:cntrl:]]*) _folder=/ ;; *) _folder=$PWD ;; esac
case $LLM_PROXY_MODEL in *[!A-Za-z0-9_.:/@+-]*) _model= ;; *) _model=$LLM_PROXY_MODEL ;; esac
_offer=${LLM_PROXY_API:-all}${_model:+-model}${LLM_PROXY_WEB_SEARCH:+-search}
set_variables
if [ "$1" = --fresh-home ]; then
  shift
  write_settings 2>/dev/null &
fi
[ "$1" != -- ] || shift
[ $# -gt 0 ] || fail 125 'No command was given. Put it after the shim.'

# The PATH that the user set may lack the command, and the tools that this script needs.
if [ -n "${LLM_PROXY_PATH+set}" ]; then
  _command=$(PATH=$LLM_PROXY_PATH:$PATH command -v -- "$1") && shift && set -- "$_command" "$@"
fi
command -v -- "$1" >/dev/null ||
  fail 127 "$(printf %s "$1" | tr -c ' -~' '?'): no such command in the sandbox. Install it, or --mount its folder."

bridge "$_port" "${LLM_PROXY_SOCKET:-{{LLM_SOCKET}}}"
if [ -n "$LLM_PROXY_EGRESS_SOCKET" ]; then
  bridge $((_port + 1)) "$LLM_PROXY_EGRESS_SOCKET"
  trust_gateway $((_port + 1))
fi
IFS=,
for _service in $LLM_PROXY_FORWARDS; do
  # After one side has finished sending, socat would give the other only half a second.
  bridge "$_service" "$LLM_PROXY_FORWARD_SOCKETS/forward-$_service.sock" -t86400
done
wait

[ -z "${LLM_PROXY_PATH+set}" ] || export PATH="$LLM_PROXY_PATH"
unset LLM_PROXY_PATH
exec "$@"
