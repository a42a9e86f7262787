#!/usr/bin/env bash
# Runs a study on a scheduler and two workers that are each in a network namespace of their own, joined to
# the run's by a bridge and to nothing else. None of the three can see the folder HOME_DISK.
#
#   namespaces.sh PYTHON ONLY_DASK HOME_DISK RUN_ARGUMENTS...
#
# Start it in new user, network and process namespaces, as test_namespaces.py does. All that it makes then
# goes when it ends.
set -euo pipefail
python=$1 only_dask=$2 home_disk=$3
shift 3
[[ $$ == 1 && -z $(ip -o route) ]] || { echo "$0: not in namespaces of its own" >&2; exit 1; }

ip link set lo up
ip link add switch type bridge
ip address add 10.99.0.1/24 dev switch
ip link set switch up

node() {  # the last number of its address, and its command
    local number=$1
    shift
    unshare --net --mount bash -ec '
        mount -t tmpfs none "$1"
        touch "ready$0"
        until ip link show "eth$0" >/dev/null 2>&1; do sleep 0.02; done
        ip link set lo up
        ip address add "10.99.0.$0/24" dev "eth$0"
        ip link set "eth$0" up
        exec "${@:2}" --host "10.99.0.$0" --no-dashboard --dashboard-address 127.0.0.1:0
    ' "$number" "$home_disk" "$@" >"node$number.log" 2>&1 &
    until [[ -e ready$number ]]; do kill -0 $!; sleep 0.02; done
    ip link add "port$number" type veth peer name "eth$number" netns $!
    ip link set "port$number" master switch up
}

scheduler=tcp://10.99.0.2:8786
node 2 env PYTHONPATH="$only_dask" "$python" -S -m distributed.cli.dask_scheduler --port 8786
for number in 3 4; do
    node $number "$python" -m distributed.cli.dask_worker $scheduler --nthreads 1 --no-nanny
done
"$python" -c "import distributed; distributed.Client('$scheduler', timeout=120).wait_for_workers(2, 120)"
"$python" -m logictree run "$@" --scheduler $scheduler
