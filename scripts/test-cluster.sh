#!/usr/bin/env bash
# Starts a two-node Slurm cluster in private network and process namespaces, and runs the cluster tests on it.
# Needs root on Debian or Ubuntu. Exits with 77 where it cannot run.
set -euo pipefail
cd "$(dirname "$0")/.."

isolate=(unshare --net --pid --fork --mount-proc --kill-child)

if [[ ${1:-} != inside ]]; then
	if [[ $(id -u) != 0 ]] || ! "${isolate[@]}" true 2>/dev/null; then
		echo "the cluster tests need root and namespaces" >&2
		exit 77
	fi
	scripts/install.sh slurmctld slurmd slurm-client munge iproute2 || exit 77
	dir=$(mktemp -d)
	trap 'rm -rf "$dir"' EXIT
	chmod 755 "$dir"
	go test -c -o "$dir/tests" ./cmd/calibrate
	"${isolate[@]}" scripts/test-cluster.sh inside "$dir"
	exit
fi

# The daemons end with this shell, which is the first process of its namespace.
dir=$2
host=$(hostname -s)
ip link set lo up
# Slurm cannot resolve 127.0.0.1 unless the machine has a second address.
ip addr add 127.0.0.2/8 dev lo
mkdir -p "$dir/state" "$dir/spool/n1" "$dir/spool/n2"

export SLURM_CONF=$dir/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmUser=root
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$dir/munge.sock,cred_expire=10

StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool/%n
SlurmctldPidFile=$dir/controller.pid
SlurmctldLogFile=$dir/controller.log
SlurmdPidFile=$dir/%n.pid
SlurmdLogFile=$dir/%n.log
MailProg=/bin/true

ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MaxArraySize=10
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
SlurmdTimeout=10
ReturnToService=2

NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 Port=16821 CPUs=2
NodeName=n2 NodeHostname=$host NodeAddr=127.0.0.1 Port=16822 CPUs=2
PartitionName=p Nodes=n1,n2 Default=YES State=UP
PartitionName=other Nodes=n1,n2 State=UP
CONF

await() {
	for _ in $(seq 300); do
		"$@" && return
		sleep 0.2
	done
	tail "$dir"/*.log >&2
	echo "the cluster did not start: $* stayed false" >&2
	return 1
}
both_idle() { [[ $(sinfo --noheader --states=idle --responding --format=%D 2>/dev/null) == 2 ]]; }

mungekey --create --keyfile="$dir/munge.key"
munged --foreground --force --key-file="$dir/munge.key" --socket="$dir/munge.sock" --pid-file="$dir/munge.pid" \
	--seed-file="$dir/munge.seed" >"$dir/munge.log" 2>&1 &
await test -S "$dir/munge.sock"
slurmctld -D -c >/dev/null 2>&1 &
slurmd -D -N n1 >/dev/null 2>&1 &
slurmd -D -N n2 >/dev/null 2>&1 &
disown -a
await both_idle

cd cmd/calibrate
CALIBRATE_TEST_CLUSTER=$dir "$dir/tests" -test.run '^TestCluster$' -test.v -test.timeout 10m
