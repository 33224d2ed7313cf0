#!/usr/bin/env bash
#SBATCH --job-name=hopfline
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
# A sweep as a Slurm array, in a folder that all nodes share. Submit it, and then the merge:
#   id=$(sbatch --parsable sweep-slurm.sh)
#   sbatch --dependency=afterany:$id --wrap "npx hopfline sweep --merge --out out/sweep"
# If a task runs out of time, submit it again, as in sbatch --array=3 sweep-slurm.sh: finished jobs are kept.
set -euo pipefail
# The size of the whole array above. Slurm's own count is only that of the tasks submitted together.
shards=4

npx hopfline sweep --grid k=30:90:12 --out "${1:-out/sweep}" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "$SLURM_CPUS_PER_TASK" \
  -- diagram fear --vary tau=0:22
