# The embedded default: SQLite files beside this one, and no server to run.
# vocledger copies it to store/.dagster/ in a workspace that has none; edit it there.

telemetry:
  enabled: false

nux:
  enabled: false

# Dagster's own SQLite files, written faster and in a folder of any name.
instance_class:
  module: pipelines._dagster.runtime.storage
  class: Instance

concurrency:
  runs:
    max_concurrent_runs: 2
    # One site, one writer.
    tag_concurrency_limits:
      - key: dagster/partition
        value:
          applyLimitPerUniqueValue: true
        limit: 1

# A run's messages are in its event log; copying the terminal as well costs two processes a run.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  schedule:
    purge_after_days: 400

# The schedule and the sensor ask for it on their own runs, if one is cut short.
run_retries:
  enabled: true
  max_retries: 0
