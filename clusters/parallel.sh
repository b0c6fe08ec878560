#!/usr/bin/env bash
# Runs a job in N shards with GNU parallel, and prints the merged results. The other arguments are those of arithzeta:
#
#   clusters/parallel.sh 16 zeta "y^2 = x^5 + x + 1" --primes ..1e6 > results.jsonl
#
# Options for parallel go in its own variable, such as PARALLEL="--sshloginfile hosts --workdir ." for
# machines that share this folder. The same command resumes an interrupted run. Use one folder for each job.
#
# The shards that run at once on a machine share half of its memory, unless the arguments give --memory. They are taken
# to fill the cores of this machine; set JOBS if they do not. --threads is for each shard, and --format and --columns are for
# the merge.
set -euo pipefail

count=$1 command=$2
shift 2
threads=1 format=json has_memory= job=() columns=()
while (($#)); do
    case $1 in
    --json) format=json ;;
    --format) format=$2 && shift ;;
    --format=*) format=${1#*=} ;;
    --columns) columns=(--columns "$2") format=csv && shift ;;
    --columns=*) columns=("$1") format=csv ;;
    --threads) threads=$2 && shift ;;
    --threads=*) threads=${1#*=} ;;
    --memory | --memory=*) has_memory=1 && job+=("$1") ;;
    *) job+=("$1") ;;
    esac
    shift
done
[[ $count =~ ^[1-9][0-9]*$ && $threads =~ ^[1-9][0-9]*$ ]] || { echo "the shards and the threads must be positive numbers" >&2; exit 2; }

room=$((($(getconf _NPROCESSORS_ONLN) + threads - 1) / threads))
jobs=${JOBS:-$((count < room ? count : room))}
options=(--shard "@SHARD@/$count" --threads "$threads" --checkpoint shards/@SHARD@.checkpoint --json)
[ "$has_memory" ] || options+=(--memory "$(LC_ALL=C awk -v jobs="$jobs" 'BEGIN { printf "%.3f%%", 50 / jobs }')")
((threads == 1)) || JOBS=$jobs

mkdir -p shards
# Equations may hold braces, so parallel's own replacement strings are renamed. Only the results go to a file, so that errors
# are seen.
seq "$count" | parallel ${JOBS:+--jobs "$JOBS"} --quote --halt soon,fail=1 -I @SHARD@ \
    sh -c 'exec "$@" >"$0"' shards/@SHARD@.jsonl "${ARITHZETA:-arithzeta}" "$command" "${options[@]}" "${job[@]}"
"${ARITHZETA:-arithzeta}" merge --format "$format" ${columns[@]+"${columns[@]}"} $(seq -f shards/%.0f.jsonl "$count")
