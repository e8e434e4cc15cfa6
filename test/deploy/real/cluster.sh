#!/bin/bash
# Three hosts with slow links and their own scratch disks, mutual TLS, and a user who is not root.
#
#   cluster.sh [CHECK...]    the default is all of the check_ functions below
#
# Needs root, iproute2, python3 and "npm run setup".
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/hosts.sh"
isolate --net "$@"
hosts=(n1 n2 n3)
make_hosts "${hosts[@]}"
make_job
make_user
as_user+=("${blochwork[@]}")
"${as_user[@]}" credentials tls >/dev/null
link=(--listen 0.0.0.0:7000 --workers 3 --credentials tls --worker-timeout 4)

# start_workers HOST...
start_workers() {
  for host; do
    on "$host" "${as_user[@]}" worker --coordinator head:7000 --credentials tls --threads 1 \
      --memory 1GB --scratch scratch >>"$host.log" 2>&1 &
  done
}

# start NAME [run flags]: and waits until the SCF is under way.
start() {
  name=$1
  "${as_user[@]}" run lih.yaml --out "$name" "${link[@]}" "${@:2}" >"$name.log" 2>&1 &
  coordinator=$!
  await 120 test -e "$name.checkpoint"
}

# ends WORKERS: with the energy of one.
ends() {
  wait "$coordinator" || fail "$name ended with status $?."
  for host in "${hosts[@]}"; do kill_host "$host"; done
  agrees "$name.json" "$1" "$reference"
}

check_doctor() {
  local started=$SECONDS
  start_workers "${hosts[@]}"
  "${as_user[@]}" doctor "${link[@]}" >doctor.log || fail 'doctor found a fault.'
  says doctor.log '6 links between workers'
  echo "ok: doctor, in $((SECONDS - started)) s"
}

check_cut_link() {
  start_workers "${hosts[@]}"
  start "cut-link-$jk" --jk "$jk"
  ip link set to-n2 down
  ends 2
  ip link set to-n2 up
}

# It goes without a word, and holds what only the first worker has.
check_dead_host() {
  start_workers "${hosts[@]}"
  start "dead-host-$jk" --jk "$jk"
  ip link set to-n1 down
  kill_host n1
  ends 2
  ip link set to-n1 up
}

# Every process is killed, and the hosts come back in another order.
check_resume() {
  rm -rf scratch-*/*
  start_workers "${hosts[@]}"
  start "resume-$jk" --jk "$jk"
  kill -KILL "$coordinator"
  wait "$coordinator" 2>/dev/null || true
  for host in "${hosts[@]}"; do kill_host "$host"; done
  start_workers n3 n2 n1
  start "resume-$jk" --jk "$jk" --resume
  ends 3
  says "$name.log" 'The scratch disk has the (fit|tensor at 14 of 14)'
  [[ -z $(find scratch-* -type f) ]] || fail "$name left files on the scratch disks."
}

(($# > 0)) || set -- doctor cut_link dead_host resume
for check; do
  jk=df reference=reference.json "check_$check"
  [[ $check == doctor ]] || jk=thc reference=reference-thc.json "check_$check"
done
