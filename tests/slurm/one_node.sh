#!/usr/bin/env bash
# Builds a study on a real one-node Slurm, and compares summary.json with a local run's.
# The cluster lives in its own network, mount and process namespaces, so it reaches nothing and leaves nothing.
set -euo pipefail
cd "$(dirname "$0")/../.."

if [ "${1:-}" != inside ]; then
    if ! command -v slurmctld >/dev/null || ! command -v munged >/dev/null || ! command -v ip >/dev/null; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurm-wlm munge iproute2
    fi
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    # The plugin slows every Snakemake start, so it is kept out of .venv.
    .venv/bin/python -m pip install --quiet --target "$scratch/plugin" --constraint <(.venv/bin/python -m pip freeze --exclude-editable) \
        snakemake-executor-plugin-slurm
    unshare --net --mount --pid --fork --mount-proc --kill-child bash "$0" inside "$scratch"
    exit
fi

scratch=$2
chmod 755 "$scratch"
ip link set lo up
# Name lookups fail on a machine whose only address is 127.0.0.1.
ip addr add 127.0.0.2/8 dev lo
mkdir -p /etc/slurm "$scratch"/{etc,state,spool}
mount --bind "$scratch/etc" /etc/slurm

head -c 1024 /dev/urandom >"$scratch/munge.key"
chmod 400 "$scratch/munge.key"
munged --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" --pid-file "$scratch/munge.pid" \
    --log-file "$scratch/munge.log" --seed-file "$scratch/munge.seed"

# The daemons listen on whatever the host's name resolves to.
node=$(hostname -s)
printf '127.0.0.1 localhost %s %s\n' "$(hostname)" "$node" >"$scratch/hosts"
mount --bind "$scratch/hosts" /etc/hosts
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$scratch/munge.socket
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmctldLogFile=$scratch/slurmctld.log
SlurmdLogFile=$scratch/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MinJobAge=600
NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=6000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
slurmctld
slurmd -N "$node"
for _ in $(seq 10); do
    [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

study=$(.venv/bin/python -c "
import sys, pathlib
from tests.pipeline.project import write_project
print(write_project(pathlib.Path(sys.argv[1])))" "$scratch/study")
.venv/bin/searoom run "$study" --results "$scratch/local" >/dev/null
PYTHONPATH="$scratch/plugin" timeout 400 .venv/bin/searoom run "$study" --results "$scratch/cluster" -- \
    --profile workflow/profiles/slurm --slurm-status-command squeue --slurm-no-account \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 5

completed=$(squeue --noheader --states=COMPLETED | wc -l)
[ "$completed" -ge 5 ]
cmp "$scratch"/{local,cluster}/harbour/summary.json
.venv/bin/searoom verify "$scratch/cluster/harbour"
echo "Slurm ran $completed jobs, and summary.json is the same as the local run's."
