#!/bin/sh
# The shim: the first program in a sandbox. The sandbox has no network, only the run's Unix sockets, and most clients
# can speak only TCP. So the shim has socat offer each socket on a loopback port. Then it becomes the command.
#
#   shim.sh [--fresh-home] [--] COMMAND...
#
# It also sets the variables that agents need, unless they are set already. --fresh-home says that HOME is disposable,
# and has the agents' settings files written there. The shim's own settings are variables, all of them optional:
#
#   LLM_PROXY_SOCKET, LLM_PROXY_PORT   the proxy's socket, and the port on which to offer it
#   LLM_PROXY_API, LLM_PROXY_MODEL     the API and the model to put in the agents' settings
#   LLM_PROXY_WEB_SEARCH               set if the run allows web search
#   LLM_PROXY_EGRESS_SOCKET            the gateway's socket, which is offered on the next port; it needs SSL_CERT_FILE
#   LLM_PROXY_EGRESS_STORE             a Java trust store that holds the gateway's CA
#   LLM_PROXY_FORWARDS                 the services' ports, separated by commas; they need the next one
#   LLM_PROXY_FORWARD_SOCKETS          the folder that holds the services' sockets
#   LLM_PROXY_PUBLISHED                the ports to offer to the host, separated by commas
#   LLM_PROXY_PUBLISH_SOCKETS          the folder in which to make a socket for each
#   LLM_PROXY_HOME                     a folder to copy into the home, with the user's own set-up
#   LLM_PROXY_SESSION                  the folder that keeps conversations. LLM_PROXY_SESSION_FOLDERS and
#                                      LLM_PROXY_SESSION_FILES list the paths in the home that lead there.
#   LLM_PROXY_PATH                     the PATH for the command, if it is not the shim's
#   LLM_PROXY_PORTS_OFFERED            set if the sandbox offers all those ports by itself, with no socat
#   LLM_PROXY_SOCAT                    the socat to use
#
# It exits 127 if there is no such command, and 125 if its own set-up fails. For a file that cannot be run, the shell
# gives 126 or 127.

# fail EXIT_CODE MESSAGE
fail() {
  printf 'llm-proxy-manager: %s\n' "$2" >&2
  exit "$1"
}

# Reads socat's log until socat says that it listens. If the log ends first, its last line says what went wrong.
await_listening() {
  while IFS= read -r line; do
    case $line in *'listening on'*) return 0 ;; esac
    last=$line
  done
  fail 125 "socat did not start: $last"
}

# start_socat SOCAT_ARGUMENT...
# Returns once socat says that it listens, so the first connection cannot come too early.
start_socat() {
  [ -z "$LLM_PROXY_PORTS_OFFERED" ] || return 0
  # sh has no arrays, so socat's command line is built in "$@". With -d -d, socat logs when it listens.
  # With its default buffer (-b) and backlog, it loses connections under load.
  set -- "${LLM_PROXY_SOCAT:-socat}" -d -d -b 131072 "$@"
  command -v "$1" >/dev/null || fail 125 'socat is not installed in the sandbox. Install it there.'
  # In a session of its own, socat does not get a Ctrl-C that is meant for the command.
  if command -v setsid >/dev/null; then set -- setsid "$@"; fi
  # The subshell leaves socat running in the background, with its log going into the pipe. The pipe then closes, and
  # later lines are lost. socat ignores SIGPIPE, so it goes on.
  ("$@" </dev/null 2>&1 >/dev/null &) | (await_listening) || exit 125
}

# offer_socket PORT SOCKET [SOCAT_FLAG]
offer_socket() {
  [ -S "$2" ] || fail 125 "There is no socket at $2. Mount the run's socketDir there."
  start_socat ${3:+"$3"} "TCP4-LISTEN:$1,bind=127.0.0.1,fork,reuseaddr,nodelay,backlog=1024" "UNIX-CONNECT:$2"
}

# publish_port PORT
# The other way round: offers a port of the sandbox on a socket. A server on "localhost" may be on either family.
publish_port() (
  # The connection is on descriptor 0. Without shut-down, the host would not learn that the server has finished.
  _socat="${LLM_PROXY_SOCAT:-socat} -t86400 FD:0,shut-down"
  export LLM_PROXY_DIAL="$_socat TCP4:127.0.0.1:$1,nodelay || $_socat 'TCP6:[::1]:$1,nodelay'"
  # shellcheck disable=SC2016 # socat's own shell expands it, since socat would take the command apart.
  start_socat "UNIX-LISTEN:$LLM_PROXY_PUBLISH_SOCKETS/$1.sock,fork,backlog=1024" 'SYSTEM:set -f; eval $LLM_PROXY_DIAL,nofork'
)

# Where the user's set-up has a settings file, ours are merged into it already. So it goes first, and is not replaced.
furnish_home() {
  if [ -n "$LLM_PROXY_HOME" ]; then
    cp -R "$LLM_PROXY_HOME/." "$HOME"
  fi
  for _path in $LLM_PROXY_SESSION_FOLDERS; do mkdir -p "$LLM_PROXY_SESSION/$_path"; done
  for _path in $LLM_PROXY_SESSION_FOLDERS $LLM_PROXY_SESSION_FILES; do
    mkdir -p "$HOME/${_path%/*}" "$LLM_PROXY_SESSION/${_path%/*}"
    [ -e "$HOME/$_path" ] || ln -s "$LLM_PROXY_SESSION/$_path" "$HOME/$_path"
  done
}

# none_exists PATH...
none_exists() {
  for _path; do [ ! -e "$_path" ] || return; done
}

# write_file FILE TEXT
write_file() {
  printf '%s\n' "$2" >"$1"
}

# write_new_file FILE TEXT
write_new_file() {
  [ -e "$1" ] || write_file "$1" "$2"
}

# trust_gateway PORT
# Points npm, Yarn, Java, wget and apt at the gateway or its CA. Each of them ignores HTTPS_PROXY or SSL_CERT_FILE,
# or has settings of its own that would override them.
trust_gateway() {
  _url=http://127.0.0.1:$1
  export npm_config_https_proxy="${npm_config_https_proxy-$_url}" YARN_HTTPS_PROXY="${YARN_HTTPS_PROXY-$_url}"
  if [ -e "$LLM_PROXY_EGRESS_STORE" ]; then
    _java="-Dhttps.proxyHost=127.0.0.1 -Dhttps.proxyPort=$1 -Daether.connector.http.useSystemProperties=true"
    _java="$_java -Djavax.net.ssl.trustStore=$LLM_PROXY_EGRESS_STORE -Djavax.net.ssl.trustStoreType=PKCS12"
    export JAVA_TOOL_OPTIONS="$_java${JAVA_TOOL_OPTIONS:+ $JAVA_TOOL_OPTIONS}"
  fi
  _settings=$(mktemp -d 2>/dev/null) || return 0
  cat "$HOME/.wgetrc" >"$_settings/wgetrc" 2>/dev/null
  printf '\nca_certificate = %s\n' "$SSL_CERT_FILE" >>"$_settings/wgetrc"
  # apt would switch to the user _apt to download, which fails in a sandbox that has no capabilities.
  write_file "$_settings/apt.conf" "Acquire::https::CaInfo \"$SSL_CERT_FILE\"; APT::Sandbox::User \"root\";"
  export WGETRC="${WGETRC-$_settings/wgetrc}" APT_CONFIG="${APT_CONFIG-$_settings/apt.conf}"
}

# The bodies of the next two functions are generated, by packages/sandbox/src/process/shim.ts.
# They use _port, _folder, _model and _variant, which step 1 sets.
set_variables() {
  {{VARIABLES}}
}

write_settings() {
  {{SETTINGS}}
}

# Step 1: point the agents at the bridge.
_port=${LLM_PROXY_PORT:-{{LLM_PORT}}}
# The folder and the model go into JSON and TOML unescaped, so a value that would need escaping is not used.
case $PWD in *[\"\\[:cntrl:]]*) _folder=/ ;; *) _folder=$PWD ;; esac
case $LLM_PROXY_MODEL in *[!A-Za-z0-9_.:/@+-]*) _model= ;; *) _model=$LLM_PROXY_MODEL ;; esac
# Chooses among the generated settings. It reads like "all" or "openai-model-search".
_variant=${LLM_PROXY_API:-all}${_model:+-model}${LLM_PROXY_WEB_SEARCH:+-search}
set_variables
if [ "$1" = --fresh-home ]; then
  shift
  # In the background, while socat starts. Step 4 waits for it. If it fails, the command starts anyway.
  {
    furnish_home
    write_settings 2>/dev/null
  } &
fi

# Step 2: find the command.
[ "$1" != -- ] || shift
[ $# -gt 0 ] || fail 125 'No command was given. Put it after the shim.'
# The PATH that the user set may lack the command, so the shim's own is searched after it.
if [ -n "${LLM_PROXY_PATH+set}" ]; then
  if _command=$(PATH=$LLM_PROXY_PATH:$PATH command -v -- "$1"); then
    shift
    set -- "$_command" "$@"
  fi
fi
# tr keeps control characters in the name from reaching the terminal.
case $1 in
*=*) _cure='Set a variable with --env.' ;;
*' '*) _cure='Leave out the quotes around the command and its arguments.' ;;
*) _cure='Install it, or --mount its folder.' ;;
esac
command -v -- "$1" >/dev/null ||
  fail 127 "$(printf %s "$1" | tr -c ' -~' '?'): no such command in the sandbox. $_cure"

# Step 3: offer the proxy, the gateway and the services on loopback, and the published ports to the host.
offer_socket "$_port" "${LLM_PROXY_SOCKET:-{{LLM_SOCKET}}}"
if [ -n "$LLM_PROXY_EGRESS_SOCKET" ]; then
  offer_socket $((_port + 1)) "$LLM_PROXY_EGRESS_SOCKET"
  trust_gateway $((_port + 1))
fi
IFS=,
for _service in $LLM_PROXY_FORWARDS; do
  # After one side has finished sending, socat would give the other only half a second. -t makes that a day.
  offer_socket "$_service" "$LLM_PROXY_FORWARD_SOCKETS/forward-$_service.sock" -t86400
done
for _published in $LLM_PROXY_PUBLISHED; do publish_port "$_published" || exit 125; done

# Step 4: become the command. The user's PATH is set only now, because it may lack the tools that the shim needs.
wait
[ -z "${LLM_PROXY_PATH+set}" ] || export PATH="$LLM_PROXY_PATH"
unset LLM_PROXY_PATH LLM_PROXY_PORTS_OFFERED LLM_PROXY_HOME LLM_PROXY_SESSION_FOLDERS LLM_PROXY_SESSION_FILES
exec "$@"
