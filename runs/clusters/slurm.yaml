# A cluster file: logictree run RUN.yaml --cluster runs/clusters/slurm.yaml
# The values are illustrative. Put in your own, and read the job script with --dry-run.
# docs/clusters.md lists every key.
system: slurm
jobs: 4                 # or {min: 1, max: 20}, to follow the work

# Each job
cores: 16
memory: 32 GB
walltime: 01:00:00
queue: standard
account: hazard
job_extra_directives:
  - --qos=normal
log_directory: output/slurm-logs
