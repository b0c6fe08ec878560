#!/usr/bin/env bash
# One shard for each task of a Slurm job array. The arguments are those of arithzeta:
#
#   sbatch --array=1-100 clusters/array.sbatch zeta "y^2 = x^5 + x + 1" --primes ..1e7
#   arithzeta merge shards/*.jsonl > results.jsonl
#
# A task that is requeued or submitted again resumes from its checkpoint. To repeat only some tasks, set SHARDS to the
# size of the whole array. Use one folder for each job.
#SBATCH --job-name=arithzeta
#SBATCH --output=slurm-%A_%a.log
#SBATCH --requeue
set -euo pipefail

shard=shards/$SLURM_ARRAY_TASK_ID
mkdir -p shards
"${ARITHZETA:-arithzeta}" "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --checkpoint "$shard.checkpoint" --json >"$shard.partial"
mv "$shard.partial" "$shard.jsonl"
