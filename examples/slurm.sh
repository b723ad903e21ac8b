#!/bin/bash
# Solves in as many jobs as it takes:  sbatch slurm.sh FILE --db DIR
#SBATCH --job-name=bnsolve
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

bnsolve solve --workers "$SLURM_CPUS_PER_TASK" --memory 28GiB --time-limit 11h50m "$@"
status=$?

# A low disk gives 75 too, so the number of restarts is bounded.
if [ "$status" -eq 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt 60 ]; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
