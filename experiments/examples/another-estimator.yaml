# Adds the realized kernel to own-data.yaml. If you ran that, its nodes come from the cache.
name: another-estimator
title: Realized variance against the realized kernel
include: [own-data.yaml]

nodes:
  kernel: {stage: estimate.kernel, in: trades}

  # A list under "in" stacks tables.
  both: {stage: filter, in: [daily, kernel], with: {where: ["is_missing(minutes) or minutes == 5"]}}

  table-2:
    stage: tabulate
    in: both
    with:
      caption: Daily volatility (% a year)
      panels: [symbol]
      rows: [date]
      columns: [estimator]
      values: [volatility]
      format: "%.2f"
