# searoom run STUDY.yaml -- --profile workflow/profiles/slurm
# Each rule asks for its own memory and time. Add your site's partition and account below.
executor: slurm
jobs: 100
cores: 100
# A shared file system may take this many seconds to show a finished job's receipt.
latency-wait: 60
# A retry asks for twice the memory and time.
retries: 1
# default-resources:
#   slurm_partition: short
#   slurm_account: my-account
