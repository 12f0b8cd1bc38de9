# For sites that use a work pool; pmf serve offers the same deployments without one.
# The worker needs pmf installed, and its settings in the environment or in PMF_CONFIG.
#
#   prefect work-pool create pmf --type process
#   PMF_CRON='0 2 * * *' PMF_TIMEZONE=UTC prefect deploy --all --prefect-file prefect.yaml
#   prefect worker start --pool pmf
name: pmf

# The code is installed, so there is none to fetch. Without a folder of its own, a run would
# keep its defaults in a temporary one that the worker deletes.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /var/lib/pmf

deployments:
  - name: nightly
    entrypoint: flows.planning.nightly
    concurrency_limit: 1
    schedules:
      - cron: "{{ $PMF_CRON }}"
        timezone: "{{ $PMF_TIMEZONE }}"
    work_pool:
      name: pmf

  - name: adhoc
    entrypoint: flows.planning.adhoc
    work_pool:
      name: pmf

  - name: week
    entrypoint: flows.planning.week
    concurrency_limit: 1
    work_pool:
      name: pmf
