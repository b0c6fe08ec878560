#!/usr/bin/env bash
# Runs a job in N shards with GNU parallel, and prints the merged results. The other arguments are those of arithzeta:
#
#   clusters/parallel.sh 16 zeta "y^2 = x^5 + x + 1" --primes ..1e6 > results.jsonl
#
# Options for parallel go in its own variable, such as PARALLEL="--sshloginfile hosts --workdir ." for
# machines that share this folder. The same command resumes an interrupted run. Use one folder for each job.
#
# The shards that run at once on a machine share half of its memory, unless the arguments give --memory. They are taken
# to be one for each core of this machine; set JOBS if they are not.
set -euo pipefail

count=$1
shift
cores=$(getconf _NPROCESSORS_ONLN)
jobs=${JOBS:-$((count < cores ? count : cores))}
memory=(--memory "$(awk -v jobs="$jobs" 'BEGIN { printf "%.3f%%", 50 / jobs }')")
[[ " $* " == *" --memory"[\ =]* ]] && memory=()

mkdir -p shards
# Equations may hold braces, so parallel's own replacement strings are renamed.
seq "$count" | parallel ${JOBS:+--jobs "$JOBS"} --quote --halt soon,fail=1 -I @SHARD@ --results shards/@SHARD@.jsonl \
    "${ARITHZETA:-arithzeta}" "$@" --shard "@SHARD@/$count" --threads 1 ${memory[@]+"${memory[@]}"} \
    --checkpoint shards/@SHARD@.checkpoint --json >/dev/null
"${ARITHZETA:-arithzeta}" merge shards/*.jsonl
