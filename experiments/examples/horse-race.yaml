# Five duration models forecast one series, each fitted again and again to a rolling window:
#   tickpaper run experiments/examples/horse-race.yaml --data my-trades.csv
# Without --data the trades are drawn from a Markov-switching ACD model, which gives that family a head start.
name: horse-race
title: ACD, MS-ACD, MSMD, ACI and MS-ACI compared on one series
seed: 1
include: [../common/prepare.yaml, ../msacd/stand-in.yaml]
params:
  merge: vwap
  train: 0.6666 # forecasts start after this share
  window: 1500  # durations in each fit; 0 takes all so far
  refit: 1100   # durations between fits
  horizons: [1, 5, 20]

nodes:
  durations: {stage: sample.durations, in: cleaned, with: {event: trade}}
  # The time-of-day pattern sees only the training rows. Fitted to all, it would leak the future into every duration.
  pattern:
    stage: estimate.ols
    in: durations
    by: [symbol]
    with: {y: log(duration), x: [start, start^2, start^3], train: "${train}"}
  adjusted: {stage: derive, in: pattern.fitted, with: {columns: [adjusted = exp(residual)]}}

  acd:
    stage: estimate.acd
    in: adjusted
    matrix: {model: [{label: ACD, dist: burr, positive: true}]}
    with: &rolling {train: "${train}", window: "${window}", refit: "${refit}", horizons: "${horizons}"}
  msacd: {stage: estimate.msacd, in: adjusted, matrix: {model: [{label: MS-ACD, dist: weibull}]}, with: *rolling}
  msmd: {stage: estimate.msmd, in: adjusted, matrix: {model: [{label: MSMD, kbar: 5}]}, with: *rolling}
  aci: {stage: estimate.aci, in: adjusted, matrix: {model: [{label: ACI, dist: weibull}]}, with: *rolling}
  msaci: {stage: estimate.msaci, in: adjusted, matrix: {model: [{label: MS-ACI, starts: 1}]}, with: *rolling}

  set: {stage: test.mcs, in: &all [acd.forecasts, msacd.forecasts, msmd.forecasts, aci.forecasts, msaci.forecasts]}
  pairs: {stage: test.diebold_mariano, in: *all, with: {baseline: ACD}}

  table-forecasts:
    stage: tabulate
    in: set
    with:
      <<: &layout {panels: [symbol], rows: [model], columns: [horizon], format: '%.3f'}
      caption: Mean squared errors, and the 90 % model confidence set in bold
      values: [{value: mean_loss, bold: kept}, p_value]
      labels: {model: Model, horizon: '{} ahead', mean_loss: MSE, p_value: '$p$'}
  table-tests:
    stage: tabulate
    in: pairs
    with:
      <<: *layout
      caption: Diebold-Mariano tests, negative where a model beats ACD
      values: [statistic, p_value]
      labels: {model: Model, horizon: '{} ahead', statistic: DM, p_value: '$p$'}
