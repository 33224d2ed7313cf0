#!/usr/bin/env bash
# A sweep in four shards, spread by GNU parallel. With --sshlogin and a shared folder, it spreads over machines.
# Usage: sweep-parallel.sh [FOLDER]. If it is killed, run it again: finished jobs are kept.
set -euo pipefail
out=${1:-out/sweep}

# A job that fails makes its shard, and so parallel, exit with an error. The merge still saves the rest, and reports it.
parallel npx hopfline sweep --grid k=30:90:12 --out {1} --shard {2}/4 --threads 1 -- diagram fear --vary tau=0:22 \
  ::: "$out" ::: 1 2 3 4 > /dev/null || true
npx hopfline sweep --merge --out "$out"
