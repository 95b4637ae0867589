#!/usr/bin/env bash
# A throwaway PostgreSQL for the tests of patch_row. It is Debian's, and is installed if it is missing.
#
#   export TAMIS_TEST_POSTGRES=$(scripts/postgres.sh start)
#   scripts/postgres.sh stop "$TAMIS_TEST_POSTGRES"
#
# The server listens only on a socket in its own temporary folder, whose path `start` prints.
set -euo pipefail

programs() {
    find /usr/lib/postgresql -name initdb -printf '%h\n' 2>/dev/null | sort --version-sort | tail -n 1
}

# PostgreSQL refuses to run as root.
run() {
    local program=("$(programs)/$1" "${@:2}")
    if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "${program[@]}"); else "${program[@]}"; fi >&2
}

case ${1:-} in
start)
    if [ -z "$(programs)" ]; then
        apt-get update --quiet >&2
        DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends postgresql >&2
    fi
    folder=$(mktemp --directory /tmp/tamis-postgres.XXXXXX)
    if [ "$(id -u)" = 0 ]; then chown postgres "$folder"; fi
    run initdb --pgdata "$folder/data" --username tamis --auth trust --encoding UTF8 --no-locale --no-sync 2>"$folder/init.log" ||
        { cat "$folder/init.log" >&2; exit 1; }
    run pg_ctl start --silent --wait --pgdata "$folder/data" --log "$folder/server.log" \
        --options "-c listen_addresses= -c unix_socket_directories=$folder -c fsync=off"
    echo "$folder"
    ;;
stop)
    run pg_ctl stop --silent --mode immediate --pgdata "${2:?the folder that start printed}/data"
    rm -r "$2"
    ;;
*)
    echo "usage: $0 start | stop FOLDER" >&2
    exit 2
    ;;
esac
