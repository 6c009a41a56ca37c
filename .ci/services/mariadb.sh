needs mariadb-server

start_mariadb() {
  local folder="$SCRATCH/mariadb" port common
  port=$(node test/support/print-port.js) || return
  common=(--no-defaults --user="$(id -un)" --datadir="$folder/data" --innodb-log-file-size=8M)
  mkdir "$folder"
  mariadb-install-db "${common[@]}" --skip-test-db >"$folder/log" 2>&1 || { cat "$folder/log"; return 1; }
  cat >"$folder/users.sql" <<'SQL'
CREATE USER 'labelwire'@'127.0.0.1' IDENTIFIED BY 'labelwire';
GRANT ALL ON *.* TO 'labelwire'@'127.0.0.1';
SQL
  /usr/sbin/mariadbd "${common[@]}" --bind-address=127.0.0.1 --port="$port" --skip-name-resolve \
    --socket="$folder/socket" --pid-file="$folder/pid" --init-file="$folder/users.sql" \
    --character-set-server=utf8mb4 >>"$folder/log" 2>&1 &
  on_exit "kill -9 $!"
  for _ in $(seq 240); do
    if mariadb --no-defaults -h 127.0.0.1 -P "$port" -u labelwire -plabelwire -e 'SELECT 1' >/dev/null 2>&1; then
      export LABELWIRE_TEST_MARIADB="mysql://labelwire:labelwire@127.0.0.1:$port/mysql"
      return
    fi
    sleep 0.5
  done
  cat "$folder/log"
  return 1
}
