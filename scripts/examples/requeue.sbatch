#!/usr/bin/env bash
# Submit with: sbatch requeue.sbatch job.toml
# Shortly before the time limit the job stops, and goes back into the queue to resume.
#SBATCH --job-name=bigfft
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

bigfft run "${1:-job.toml}" &
job=$!

requeue() {
    kill -TERM "$job"
    wait "$job"
    status=$?
    if [ "$status" -eq 143 ]; then
        scontrol requeue "$SLURM_JOB_ID"
    fi
    exit "$status"
}
trap requeue USR1

wait "$job"
