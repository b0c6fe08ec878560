#!/usr/bin/env bash
# One shard for each task of a Slurm job array. The arguments are those of arithzeta:
#
#   sbatch --array=1-100 clusters/array.sbatch zeta "y^2 = x^5 + x + 1" --primes ..1e7
#   arithzeta merge shards/*.jsonl > results.jsonl
#
# The array may start at 0 or at 1. A task that is requeued or submitted again resumes from its checkpoint. To repeat
# only some tasks, set SHARDS to the size of the whole array. Use one folder for each job.
#SBATCH --job-name=arithzeta
#SBATCH --output=slurm-%A_%a.log
#SBATCH --requeue
set -euo pipefail

count=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}
# Task 0 does the last shard.
index=$(((SLURM_ARRAY_TASK_ID + count - 1) % count + 1))
threads=${SLURM_CPUS_PER_TASK:-1}

command=$1 has_memory= job=()
shift
while (($#)); do
    case $1 in
    --json) ;;
    --format | --format=* | --columns*) echo "shards are always JSON: give --format to merge, and --columns too" >&2 && exit 2 ;;
    --threads) threads=$2 && shift ;;
    --threads=*) threads=${1#*=} ;;
    --memory | --memory=*) has_memory=1 && job+=("$1") ;;
    *) job+=("$1") ;;
    esac
    shift
done

shard=shards/$index
options=(--shard "$index/$count" --threads "$threads" --checkpoint "$shard.checkpoint" --json)
# Unless the arguments bound the memory, a task takes half of what Slurm grants it, or of its cores' share of the machine.
cpus=${SLURM_CPUS_PER_TASK:-1}
granted=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
[ "$has_memory" ] || options+=(--memory "$(LC_ALL=C awk -v mebibytes="$granted" -v cpus="$cpus" -v cores="$(getconf _NPROCESSORS_ONLN)" \
    'BEGIN { if (mebibytes > 1) printf "%dMiB", mebibytes / 2; else printf "%.3f%%", 50 * cpus / cores }')")

mkdir -p shards
"${ARITHZETA:-arithzeta}" "$command" "${options[@]}" "${job[@]}" >"$shard.partial"
mv "$shard.partial" "$shard.jsonl"
