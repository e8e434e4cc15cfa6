#!/bin/bash
# The batch script under a real Slurm, whose two nodes are network namespaces, for a user who is not root.
#
#   slurm.sh [CHECK...]    the default is all of the check_ functions below
#
# Needs root, "npm run setup", and Debian's slurmctld, slurmd, slurm-client, munge, libpmix-dev,
# iproute2 and python3.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/hosts.sh"
isolate --net "$@"
make_hosts n1 n2
make_job
make_user

start_slurm() {
  mkdir -p slurm/{state,n1/tmp,n2/tmp} /run/munge
  mungekey --create --keyfile slurm/munge.key
  munged --force --key-file "$PWD/slurm/munge.key" --log-file "$PWD/slurm/munge.log" \
    --seed-file "$PWD/slurm/munge.seed"
  export SLURM_CONF=$PWD/slurm/slurm.conf
  cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(10.77.0.1)
StateSaveLocation=$PWD/slurm/state
SlurmctldLogFile=$PWD/slurm/controller.log
SlurmdSpoolDir=$PWD/slurm/%n
SlurmdLogFile=$PWD/slurm/%n.log
SlurmdPidFile=/run/slurmd-%n.pid
TmpFS=$PWD/slurm/%n/tmp
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdTimeout=15
ReturnToService=2
JobCompType=jobcomp/none
# A requeued job waits this long. The default is two minutes.
AuthInfo=cred_expire=10
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n[1-2] CPUs=2 RealMemory=2500 MemSpecLimit=500
PartitionName=all Nodes=ALL Default=YES
CONF
  slurmctld
  on n1 slurmd
  on n2 slurmd
  await 60 nodes_are_idle
}

nodes_are_idle() { [[ $(sinfo -h -o '%D %t') == '2 idle' ]]; }

# submit NAME [Slurm options] -- [run flags]
submit() {
  local options=()
  name=$1
  while shift && [[ $1 != -- ]]; do options+=("$1"); done
  id=$("${as_user[@]}" sbatch --parsable -N 2 --mem 1500 --output "$name.log" "${options[@]}" \
    "$checkout/deploy/slurm/blochwork.sbatch" "${job:-lih.yaml}" --out "$name" "${@:2}")
}

job_has() { [[ $(scontrol show job "$id") =~ $1 ]]; }

# ends STATUS: and leaves neither credentials nor processes.
ends() {
  await 180 job_has 'JobState=(COMPLETED|FAILED|TIMEOUT|CANCELLED)'
  job_has "ExitCode=$1:" || fail "$name did not end with status $1."
  await 30 nodes_are_idle
  [[ ! -e .blochwork-$id ]] || fail "$name left its credentials."
  ! pgrep -f blochwork.js || fail "$name left processes."
}

# signal_worker SIGNAL: to the one on n2, in the middle of the SCF.
signal_worker() {
  await 120 test -e "$name.checkpoint"
  kill "-$1" "$(pgrep -n -f '^node .*blochwork.js worker .*--advertise n2')"
}

has_resumed() {
  [[ $(grep -cE '^ +1 +-[0-9]' "$name.out") == 1 ]] || fail "$name started its SCF afresh."
}

check_grpc() {
  local job="it's \"a\" \$job.yaml"
  cp lih.yaml "$job"
  submit grpc -- --scratch "$PWD/scratch/\$HOME too"
  ends 0
  agrees grpc.json 2
}

check_tasks() {
  submit tasks --ntasks-per-node 2 --cpus-per-task 1 --
  ends 0
  agrees tasks.json 4
}

check_pmix() {
  submit pmix --exclusive --mem 0 -- --transport mpi
  ends 0
  says pmix.log 'on n2, with 2 threads and 2.10 GB'
  agrees pmix.json 2
}

check_mpirun() {
  BLOCHWORK_MPI=mpirun submit mpirun -- --transport mpi
  ends 0
  agrees mpirun.json 2
}

check_bad_job() {
  local job=missing.yaml
  submit bad-job --
  ends 2
  echo 'ok: a missing job file'
}

check_killed_worker() {
  submit killed-worker --
  signal_worker KILL
  ends 0
  says killed-worker.log 'A worker on n2 ended .* Restart 1'
  # The survivor may have gone on alone.
  agrees killed-worker.json '[12]'
}

check_killed_rank() {
  submit killed-rank -- --transport mpi
  signal_worker KILL
  ends 0
  says killed-rank.log 'The MPI group ended .* Restart 1'
  agrees killed-rank.json 2
}

# The node goes without a word, in a job whose ranks share the rows of every matrix. Slurm requeues it.
check_lost_node() {
  submit lost-node -- --transport mpi --eigensolver scalapack --jk thc --scratch scratch
  await 120 test -e lost-node.checkpoint
  ip link set to-n2 down
  kill_host n2
  await 180 job_has 'Restarts=1'
  ip link set to-n2 up
  on n2 slurmd -c
  ends 0
  has_resumed
  says lost-node.log 'The scratch disk has the fit'
  agrees lost-node.json 2 reference-thc.json
}

# The link comes back before Slurm notices, but after the coordinator has.
check_cut_link() {
  submit cut-link -- --worker-timeout 2
  await 120 test -e cut-link.checkpoint
  ip link set to-n2 down
  sleep 5
  ip link set to-n2 up
  ends 0
  agrees cut-link.json '[12]'
}

# A frozen worker makes the job last until Slurm itself sends the warning.
check_requeue() {
  submit requeue --time 2 --signal B:USR1@70 -- --worker-timeout 600
  signal_worker STOP
  await 120 job_has 'JobState=PENDING.*Restarts=1'
  ends 0
  says requeue.log 'Requeueing'
  has_resumed
  agrees requeue.json 2
}

# The second run is started by a batch script of the user's own.
check_cancel() {
  submit cancel -- --transport mpi
  await 120 test -e cancel.checkpoint
  scancel "$id"
  ends '[0-9]+'
  [[ ! -e cancel.json ]] || fail 'The job ended before it was cancelled.'
  id=$("${as_user[@]}" sbatch --parsable -N 2 --output resumed.log --wrap \
    "exec '$checkout/deploy/slurm/blochwork.sbatch' lih.yaml --out cancel --resume")
  ends 0
  has_resumed
  agrees cancel.json 2
}

# The last element has the array's own number. Its requeue must leave the first one finished.
check_array() {
  local array
  array=$("${as_user[@]}" sbatch --parsable --array 1-2 -N 2 --exclusive --mem 0 --output 'array_%a.log' \
    "$checkout/deploy/slurm/blochwork.sbatch" lih.yaml --worker-timeout 600)
  name=lih_2 id=${array}_2
  await 120 test -e lih_1.json
  signal_worker STOP
  scancel --batch --signal USR1 "$id"
  await 120 job_has 'Restarts=1'
  ends 0
  says array_2.log 'Resuming after iteration'
  id=${array}_1
  job_has 'Restarts=0' || fail 'The first element was requeued with the second.'
  agrees lih_1.json 2
  agrees lih_2.json 2
  says array_1.log 'on n2, with 2 threads and 2.10 GB' # 2000 MiB
}

start_slurm
(($# > 0)) || set -- grpc tasks pmix mpirun bad_job killed_worker killed_rank cut_link requeue cancel array lost_node
for check; do "check_$check"; done
