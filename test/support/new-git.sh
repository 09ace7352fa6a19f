#!/bin/sh
# Starts the git in ../lib with the libraries beside it. Git starts itself again by this script too.
bin=${0%/*}
exec "$bin"/../lib/ld-linux* --library-path "$bin/../lib" "$bin/../lib/git" --exec-path="$bin" "$@"
