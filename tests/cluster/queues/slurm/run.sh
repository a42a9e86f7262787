#!/usr/bin/env bash
# Runs a study through a real single-node SLURM that listens on loopback only, and checks that it gives the
# embedded cluster's hazard.csv byte for byte and leaves no job in the queue.
#
#   tests/cluster/queues/slurm/run.sh [RUN.yaml]
#
# Needs Debian's slurm-wlm, and logictree with dask-jobqueue on the PATH. The daemons run as you, from a
# temporary folder, and are stopped at the end. No system file or service is touched.
set -euo pipefail

repository=$(cd "$(dirname "$0")/../../../.." && pwd)
study=$(realpath "${1:-$repository/tests/benchmarks/studies/sampled/run.yaml}")
port=${SLURM_TEST_PORT:-16817}  # and the next
node=$(hostname -s)
PATH=$PATH:/usr/sbin

fail() { echo "$0: $*" >&2; exit 1; }
wait_for() {
    for _ in $(seq 300); do eval "$1" >/dev/null 2>&1 && return; sleep 0.2; done
    tail -n 20 "$work"/*.log >&2
    fail "waited in vain for: $1"
}

for command in munged mungekey slurmctld slurmd sbatch ss logictree; do
    command -v $command >/dev/null || fail "there is no command $command"
done
# SLURM binds either to every address or to that of the host's name.
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 {print $1}')
[[ $address == 127.* ]] || fail "$(hostname) is $address, which is not loopback; run this in a container"

work=$(mktemp -d)
chmod 711 "$work"  # munged insists that its socket can be reached
export SLURM_CONF=$work/slurm.conf
daemons=()
stop() {
    if ((${#daemons[@]} == 3)); then timeout 5 scancel --partition=test || true; fi
    if ((${#daemons[@]})); then kill "${daemons[@]}" 2>/dev/null || true; wait; fi
    rm -rf "$work"
}
trap stop EXIT
cd "$work"
mkdir state spool

cat >slurm.conf <<END
ClusterName=logictree
SlurmctldHost=$node($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=$address CPUs=2 RealMemory=8000
PartitionName=test Nodes=$node Default=YES MaxTime=INFINITE State=UP
END

# Three jobs on two cores, so that one is still queued when the run ends.
cat >cluster.yaml <<END
system: slurm
jobs: 3
cores: 1
memory: 2 GB
walltime: 00:10:00
queue: test
job_extra_directives: ['--comment="logictree test"']
host: 127.0.0.1
worker_extra_args: [--host 127.0.0.1]
log_directory: $work/logs
shared_temp_directory: $work
END

mungekey --create --keyfile="$work/munge.key"
munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" >munged.log 2>&1 &
daemons+=($!)
wait_for "test -S munge.socket"
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N "$node" >slurmd.log 2>&1 &
daemons+=($!)
wait_for "sinfo --noheader --format=%T | grep -x idle"
sockets=$(ss -Hltn "( sport = :$port or sport = :$((port + 1)) )" | awk '{print $4}')
if grep -qv '^127\.' <<<"$sockets"; then fail "SLURM listens beyond loopback: $sockets"; fi
echo "$(sinfo --version) listens on" $sockets

logictree run "$study" --out embedded --no-cache --no-report >/dev/null
logictree run "$study" --out queued --no-cache --no-report --cluster cluster.yaml --queue-timeout 120 ||
    { tail -n 20 logs/* >&2; fail "the run failed"; }
cmp embedded/hazard.csv queued/hazard.csv
wait_for '[[ -z $(squeue --noheader) ]]'
squeue --states=all --format="%i %j %T %M %k"
echo "Passed: the same hazard.csv, and no job left."
