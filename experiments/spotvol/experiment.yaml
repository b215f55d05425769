# Chen, Li and Yu, "Alternative Parametric Models for Spot Volatility in High Frequency: A Bayesian Approach".
# Our readings of the paper are in docs/papers/spotvol.md.
name: spotvol
title: Bayesian models of spot volatility (Chen, Li and Yu)
seed: 1
include: [../common/prepare.yaml, experiments.yaml, selection.yaml, data.yaml, assets.yaml, information.yaml]
params:
  reps: 8             # samples for each cell of Table 1; the paper has one
  appendix_reps: 4    # the same for Tables C.1 and C.2
  stand_in_months: ['2015-11', '2017-08', '2020-01', '2020-08']
  priors: {}          # for every fit, as in {phi: {a: 20, b: 1.5}}
  # Section 6, and your own data:
  price: auto         # trade, mid or close
  every: 1m
  k: 5
  truncate: 4
  sign: clnv
  flow: imbalance
profiles:
  full:
    reps: 80
    appendix_reps: 40
    stand_in_months: [
      '2015-01', '2015-02', '2015-03', '2015-04', '2015-05', '2015-06', '2015-07', '2015-08', '2015-09', '2015-10', '2015-11', '2015-12',
      '2017-01', '2017-02', '2017-03', '2017-04', '2017-05', '2017-06', '2017-07', '2017-08', '2017-09', '2017-10', '2017-11', '2017-12',
      '2020-01', '2020-02', '2020-03', '2020-04', '2020-05', '2020-06', '2020-07', '2020-08', '2020-09', '2020-10', '2020-11', '2020-12']
own_data:
  calibration: null
  us-months: null
  china-months: null
  china-ticks: null
  china-cleaned: null
  china-intervals: null
  blocks: {stage: estimate.fixedk, in: intervals, with: {k: "${k}", truncate: "${truncate}"}}
