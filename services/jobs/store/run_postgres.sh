#!/usr/bin/env bash
# Runs a PostgreSQL for tests in the foreground, until it is signalled or its parent ends.
#
#   run_postgres.sh DIRECTORY [POSTGRES_OPTION...]
#
# DIRECTORY gets the data and the socket, and must lie where the user nobody can reach it. The user
# concave needs no password on the socket, and "open-sesame" over TCP.
set -euo pipefail

directory=$1
shift
bin=$(find /usr/lib/postgresql -path '*/bin/initdb' -printf '%h\n' | sort -V | tail -n 1)
if [[ -z $bin ]]; then
  echo "PostgreSQL is missing: install the package postgresql." >&2
  exit 1
fi

run=(setpriv --pdeathsig QUIT)
if ((EUID == 0)); then # PostgreSQL refuses to run as root.
  chown nobody "$directory"
  run+=(--reuid nobody --regid nogroup --clear-groups)
fi

cd "$directory"
if [[ ! -d data ]]; then
  echo open-sesame >password
  chmod a+r password
  "${run[@]}" "$bin/initdb" --pgdata data --username concave --pwfile password --no-sync \
    --auth-local trust --auth-host scram-sha-256 --encoding UTF8 --no-locale >/dev/null
fi
exec "${run[@]}" "$bin/postgres" -D data -k "$directory" -c listen_addresses= \
  -c shared_buffers=16MB -c log_min_messages=fatal "$@"
