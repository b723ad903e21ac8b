#!/bin/bash
# Solves on several nodes, in as many jobs as it takes:  sbatch slurm.sh FILE --db DIR
# DIR and bnsolve must be on a file system that every node sees.
#SBATCH --job-name=bnsolve
#SBATCH --nodes=3
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append

# One element of a job array has the id of the whole array, so an element is named by its index.
job=$SLURM_JOB_ID
[ -z "${SLURM_ARRAY_TASK_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# Stop a minute before the job's time is up, even if the warning signal is late. squeue gives [[days-]hours:]minutes:seconds.
limit=()
if [[ $(squeue --noheader --job "$job" --format %L) =~ ^((([0-9]+)-)?([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
  part=("${BASH_REMATCH[@]}")
  left=$((((10#0${part[3]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
  limit=(--time-limit "$((left > 120 ? left - 60 : left / 2 + 1))s")
fi

bnsolve solve --cluster slurm "${limit[@]}" "$@" &
solver=$!
ended=
trap 'kill -USR1 "$solver" 2>/dev/null' USR1
trap 'ended=yes; kill -TERM "$solver" 2>/dev/null' TERM
while kill -0 "$solver" 2>/dev/null; do wait "$solver"; done # a signal cuts a wait short
wait "$solver"
status=$?

# scancel and pre-emption send TERM, and Slurm then decides. A full disk gives 75 too, so the restarts are bounded.
if [ "$status" -eq 75 ] && [ -z "$ended" ] && [ "${SLURM_RESTART_COUNT:-0}" -lt 60 ]; then
  scontrol requeue "$job"
fi
exit "$status"
