#!/bin/bash
# Submits a sweep to Slurm: an array with one task for each shard, and a job that collects them.
#
#   sweep-slurm.sh [--SBATCH-OPTION=VALUE...] SHARDS CASE --vary KEY=VALUES [SWEEP-OPTION...]
#
# The nodes must see this folder and the program at the same paths. MIMSOLVE names the program.
# Submit it again after a time limit or a lost node: finished points are kept.
#SBATCH --job-name=mimsolve
#SBATCH --ntasks=1
set -euo pipefail

# Slurm runs a copy of this script with one of these first.
case ${1:-} in
--run-shard) exec "$3" sweep --jobs "${SLURM_CPUS_PER_TASK:-1}" --shard "$SLURM_ARRAY_TASK_ID/$2" "${@:4}" ;;
--collect) exec "$2" sweep --jobs "${SLURM_CPUS_PER_TASK:-1}" "${@:3}" ;;
esac

sbatch=(sbatch --parsable)
while [[ ${1:-} == -* && $1 != --help ]]; do
    sbatch+=("$1")
    shift
done
if [[ $# -lt 2 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
    sed -n '2,7s/^# \?//p' "$0" >&2
    exit 2
fi
shards=$1
shift
if ! program=$(command -v "${MIMSOLVE:-mimsolve}"); then
    echo "cannot find ${MIMSOLVE:-mimsolve}: install it, or set MIMSOLVE to its path" >&2
    exit 4
fi

array=$("${sbatch[@]}" --array="1-$shards" "$0" --run-shard "$shards" "$program" "$@")
# After any ending: a shard with a failed point does not exit 0.
collector=$("${sbatch[@]}" --dependency="afterany:${array%%;*}" "$0" --collect "$program" "$@")
echo "submitted array $array of $shards shards, and job $collector to collect them"
