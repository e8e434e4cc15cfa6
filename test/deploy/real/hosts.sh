# shellcheck shell=bash
# What the scripts here share: a folder, a small job, and hosts of their own.
set -euo pipefail

checkout=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../..")
blochwork=(node "$checkout/dist/bin/blochwork.js")

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Starts the calling script again in the given namespaces, and in an empty folder. Its processes
# and mounts end with it. The folder is kept after a failure.
isolate() {
  [[ -z ${BLOCHWORK_TEST_FOLDER:-} ]] || return 0
  ((EUID == 0)) || fail 'This check needs root.'
  local script
  script=$(realpath "$0")
  BLOCHWORK_TEST_FOLDER=$(mktemp -d)
  export BLOCHWORK_TEST_FOLDER
  chmod 755 "$BLOCHWORK_TEST_FOLDER"
  cd "$BLOCHWORK_TEST_FOLDER"
  unshare --mount --pid --kill-child --mount-proc "$1" "$script" "${@:2}" ||
    fail "The logs are in $BLOCHWORK_TEST_FOLDER."
  rm -rf "$BLOCHWORK_TEST_FOLDER"
  echo 'All passed.'
  exit
}

# Makes a network namespace for each name, on one bridge with this host, whose name is "head".
# Each link has 100 Mb/s, and a delay of 1 ms each way. Cut it with "ip link set to-HOST down".
make_hosts() {
  local host number=1
  mount -t tmpfs none /run
  ip link set lo up
  ip link add bridge0 type bridge
  ip address add 10.77.0.1/24 dev bridge0
  ip link set bridge0 up
  printf '127.0.0.1 localhost %s\n10.77.0.1 head\n' "$(hostname)" >hosts
  for host; do
    number=$((number + 1))
    ip netns add "$host"
    ip link add "to-$host" type veth peer name "near-$host"
    ip link add "far-$host" type veth peer name eth0 netns "$host"
    ip link set "to-$host" master bridge0 up
    ip link set "near-$host" up
    ip link set "far-$host" up
    python3 "$checkout/test/deploy/real/delay.py" "near-$host" "far-$host" 1 &
    tc qdisc add dev "to-$host" root tbf rate 100mbit burst 16k latency 50ms
    mkdir -m 777 -p scratch "scratch-$host"
    ip -n "$host" address add "10.77.0.$number/24" dev eth0
    ip -n "$host" link set eth0 up
    ip -n "$host" link set lo up
    echo "10.77.0.$number $host" >>hosts
  done
  mount --bind hosts /etc/hosts
}

# on HOST COMMAND...: with that host's network and name, and shared memory and ./scratch of its own.
on() {
  # shellcheck disable=SC2016
  nsenter --net="/run/netns/$1" unshare --uts --mount \
    sh -c 'hostname "$0" && mount -t tmpfs none /dev/shm && mount --bind "scratch-$0" scratch &&
      exec "$@"' "$@"
}

kill_host() { ip netns pids "$1" | xargs --no-run-if-empty kill -KILL; }

# Sets `as_user`, for a user who is not root and may write only here. The libraries are in root's
# home, so within this script's namespace an empty home shows just them.
make_user() {
  local libraries
  libraries=$(dirname "$(dirname "$(readlink "$checkout/build/native/mpirun")")")
  if [[ $libraries == "$HOME"/* ]]; then
    mkdir /run/libraries
    mount --bind "$libraries" /run/libraries
    mount -t tmpfs -o mode=755 none "$HOME"
    mkdir -p "$libraries"
    mount --bind /run/libraries "$libraries"
  fi
  chown 65534 .
  # shellcheck disable=SC2034
  as_user=(setpriv --reuid 65534 --regid 65534 --clear-groups env "HOME=$PWD")
}

# await SECONDS COMMAND...: until it succeeds.
await() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || fail "Waited $1 s for: ${*:2}"
    sleep 0.05
  done
}

# Writes lih.yaml, and its results on one local worker as reference.json and reference-thc.json.
make_job() {
  cat >lih.yaml <<'JOB'
system:
  lattice: [[0, 2.042, 2.042], [2.042, 0, 2.042], [2.042, 2.042, 0]]
  fractional: true
  atoms: [[Li, 0, 0, 0], [H, 0.5, 0.5, 0.5]]
basis: sto-3g
auxBasis: pob-tzvp
functional: pbe0
kmesh: [3, 3, 3]
symmetry: false
scf: { energyTolerance: 1.0e-10, gradientTolerance: 1.0e-6 }
JOB
  "${blochwork[@]}" run lih.yaml --workers 1 --out reference >/dev/null
  "${blochwork[@]}" run lih.yaml --jk thc --workers 1 --out reference-thc >/dev/null
}

# agrees RESULT PATTERN [REFERENCE]: it has the reference's energy, and a count of workers that matches.
agrees() {
  node - "$@" <<'CHECK' || fail "$1 is not the reference's result on $2 workers."
const [file, workers, reference = 'reference.json'] = process.argv.slice(2);
const read = (name) => JSON.parse(require('node:fs').readFileSync(name, 'utf8'));
const { energy, resources } = read(file);
const error = Math.abs(energy.total - read(reference).energy.total);
console.log(`ok: ${file}, ${resources.workers.length} workers, off by ${error.toExponential(1)}`);
process.exit(error < 1e-8 && RegExp(`^${workers}$`).test(resources.workers.length) ? 0 : 1);
CHECK
}

# says FILE PATTERN
says() { grep -qE -- "$2" "$1" || fail "$1 does not say: $2"; }
