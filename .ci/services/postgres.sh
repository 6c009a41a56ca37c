needs postgresql

# Debian's PostgreSQL refuses to run as root.
as_postgres() { if [ "$(id -u)" -eq 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi; }

start_postgres() {
  local folder="$SCRATCH/postgres" bin port
  bin=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -1)
  port=$(node test/support/print-port.js) || return
  mkdir "$folder" && echo labelwire >"$folder/password"
  [ "$(id -u)" -ne 0 ] || chown -R postgres "$folder"
  as_postgres "$bin/initdb" -D "$folder/data" -U labelwire --pwfile "$folder/password" -A scram-sha-256 \
    -E UTF8 --locale C.UTF-8 --no-sync >/dev/null || return
  on_exit "as_postgres '$bin/pg_ctl' -D '$folder/data' -m immediate stop"
  as_postgres "$bin/pg_ctl" -D "$folder/data" -l "$folder/log" -w start \
    -o "-h 127.0.0.1 -p $port -k '$folder' -c bonjour=off -c max_connections=300" >/dev/null || return
  export LABELWIRE_TEST_POSTGRES="postgres://labelwire:labelwire@127.0.0.1:$port/postgres"
}
