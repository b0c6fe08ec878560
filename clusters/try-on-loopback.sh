#!/usr/bin/env bash
# Runs both recipes for real on this machine, and compares their merged results with those of one plain run.
#
# It needs Debian's slurm-wlm, munge and parallel, and a release build. It starts a private one-node Slurm cluster that
# listens on loopback only and keeps its files in a temporary folder, and stops it afterwards.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
export ARITHZETA=${ARITHZETA:-$here/../target/release/arithzeta} PATH=$PATH:/usr/sbin
for program in "$ARITHZETA" munged slurmctld slurmd parallel; do
    command -v "$program" >/dev/null || { echo "$program is missing" >&2; exit 1; }
done

# Slurm listens at the address of the machine's name.
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')
[[ $address == 127.* ]] || { echo "$host is at $address, which is not a loopback address" >&2; exit 1; }

work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -r "$work"' EXIT
chmod 755 "$work"
cd "$work"

mungekey --create --keyfile munge.key
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munge.pid" \
    --seed-file "$work/munge.seed" 2>munged.log &
daemons+=($!)

export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<CONF
ClusterName=loopback
SlurmctldHost=$host($address)
SlurmctldPort=${PORT:-26817}
SlurmdPort=$((${PORT:-26817} + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=$address CPUs=$(nproc)
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
echo CgroupPlugin=cgroup/v1 >cgroup.conf
mkdir state spool
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)
for _ in $(seq 30); do
    [ "$(timeout 2 sinfo --noheader --format %t 2>/dev/null)" = idle ] && ready=1 && break
    sleep 1
done
[ "${ready:-}" ] || { echo "Slurm did not start:" >&2; tail -n 15 ./*.log >&2; exit 1; }

# What the results claim, without how they were found.
claims() { sed 's/,"proved".*//'; }

try() {
    mkdir "$1" "$1/slurm" "$1/parallel"
    "$ARITHZETA" "${@:2}" --json | claims >"$1/expected"
    (cd "$1/slurm" && timeout 120 sbatch --quiet --wait --array=0-3 "$here/array.sbatch" "${@:2}" &&
        "$ARITHZETA" merge shards/*.jsonl) | claims | cmp - "$1/expected"
    (cd "$1/parallel" && "$here/parallel.sh" 4 "${@:2}") | claims | cmp - "$1/expected"
    echo "$1: Slurm and GNU parallel each gave the same $(wc -l <"$1/expected") results as one run"
}
try sweep zeta "y^{2} = x^{5} + x + 1" --primes ..5000
try rows zeta "x^4 + 2x^3*y - y^4 + 3x*y*z^2 + y*z^3 - 5z^4" -p 100003
