#!/usr/bin/env bash
# Runs a job in N shards with GNU parallel, and prints the merged results. The other arguments are those of arithzeta:
#
#   clusters/parallel.sh 16 zeta "y^2 = x^5 + x + 1" --primes ..1e6 > results.jsonl
#
# Options for parallel go in its own variable, such as PARALLEL="--sshloginfile hosts --workdir . --jobs 8" for
# machines that share this folder. The same command resumes an interrupted run. Use one folder for each job.
set -euo pipefail

count=$1
shift
mkdir -p shards
# Equations may hold braces, so parallel's own replacement strings are renamed.
seq "$count" | parallel --quote --halt soon,fail=1 -I @SHARD@ --results shards/@SHARD@.jsonl \
    "${ARITHZETA:-arithzeta}" "$@" --shard "@SHARD@/$count" --threads 1 --checkpoint shards/@SHARD@.checkpoint --json >/dev/null
"${ARITHZETA:-arithzeta}" merge shards/*.jsonl
