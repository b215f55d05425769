# Five duration models on one series, compared in and out of sample.
#
#   tickpaper run experiments/examples/horse-race.yaml --data my-trades.csv
#
# Without --data the trades are drawn from a Markov-switching ACD model, which gives that family a head start.
name: horse-race
title: ACD, MS-ACD, MSMD, ACI and MS-ACI compared on one series
seed: 1
include: [../common/prepare.yaml, ../msacd/stand-in.yaml]
params:
  merge: vwap
  train: 0.6666
  horizons: [1, 5, 20]

nodes:
  durations: {stage: sample.durations, in: cleaned, with: {event: trade}}
  adjusted: {stage: deseasonalize.polynomial, in: durations}

  acd:
    stage: estimate.acd
    in: adjusted
    matrix:
      model: [{label: "ACD, exponential", dist: exponential}, {label: "ACD, Burr", dist: burr}]
    # With a negative coefficient the mean could turn negative out of sample.
    with: {<<: &split {train: "${train}", horizons: "${horizons}"}, positive: true}
  msacd:
    stage: estimate.msacd
    in: adjusted
    matrix:
      model: [{label: "MS-ACD, 2 regimes", regimes: 2}, {label: "MS-ACD, 3 regimes", regimes: 3}]
    with: *split
  msmd:
    stage: estimate.msmd
    in: adjusted
    matrix:
      model: [{label: "MSMD, 3 components", kbar: 3}, {label: "MSMD, 7 components", kbar: 7}]
    with: *split
  aci:
    stage: estimate.aci
    in: adjusted
    matrix:
      model: [{label: "ACI, Weibull", dist: weibull}]
    with: *split
  msaci:
    stage: estimate.msaci
    in: adjusted
    matrix:
      model: [{label: "MS-ACI, 2 regimes", regimes: 2}]
    with: {<<: *split, starts: 1}

  fitted:
    stage: select
    in: [acd.fitted, msacd.fitted, msmd.fitted, aci.fitted, msaci.fitted]
    with: {columns: [symbol, model, sample, residual, pit, logdensity]}
  scores:
    stage: summarise
    in: fitted
    with: {group: &fits [symbol, model, sample], columns: [log_score = mean(logdensity)]}
  uniformity: {stage: test.pit, in: fitted, by: *fits}
  independence: {stage: test.ljung_box, in: fitted, by: *fits, with: {column: pit}}
  tested: {stage: join, in: {left: uniformity, right: independence}, with: {on: *fits, suffix: _ljung_box}}
  densities: {stage: join, in: {left: scores, right: tested}, with: {on: *fits}}
  errors:
    stage: summarise
    in: [acd.forecasts, msacd.forecasts, msmd.forecasts, aci.forecasts, msaci.forecasts]
    with: {group: [symbol, model, horizon], columns: [rmse = rms(error)]}

  table-fit:
    stage: tabulate
    in: [acd.summary, msacd.summary, msmd.summary, aci.summary, msaci.summary]
    with:
      caption: Fit in sample
      panels: [symbol]
      rows: [model]
      values: [parameters, loglik, {value: bic, bold: bic == min(bic), group: [symbol]}]
      format: '%.1f'
      labels: {model: Model, parameters: Parameters, loglik: '$\ln L$', bic: BIC}
  table-densities:
    stage: tabulate
    in: densities
    with:
      caption: Density forecasts one step ahead
      panels: [symbol]
      rows: [model]
      columns: [sample]
      values:
        - {value: log_score, bold: log_score == max(log_score), group: [symbol, sample]}
        - p_value
        - p_value_ljung_box
      format: '%.4f'
      labels:
        model: Model
        in: In sample
        out: Out of sample
        log_score: Log score
        p_value: '$P(\chi^2)$'
        p_value_ljung_box: '$P(LB)$'
      notes:
        - The log score is the mean log density. The tests are of the uniformity and the independence of the probability transforms.
  table-forecasts:
    stage: tabulate
    in: errors
    with:
      caption: Root mean squared error of forecasts out of sample
      panels: [symbol]
      rows: [model]
      columns: [horizon]
      values: [{value: rmse, bold: rmse == min(rmse), group: [symbol, horizon]}]
      format: '%.4f'
      labels: {model: Model, horizon: '{} ahead'}
