# One GPU for each job. Needs the slurm extra; add hydra.launcher.partition=... for your cluster.
defaults:
  - submitit_slurm
  - _self_

gpus_per_node: 1
cpus_per_task: 4
mem_gb: 16
timeout_min: 240
max_num_timeout: 10  # a job that runs out of time is queued again, and goes on from its checkpoint
setup:
  - export OMP_NUM_THREADS=${hydra.launcher.cpus_per_task}
