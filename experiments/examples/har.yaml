# Which HAR model forecasts realized variance best? From ticks to a model confidence set:
#   tickpaper run experiments/examples/har.yaml --data my-trades.csv
# Without --data it runs on a simulated tape. Your own needs well over "window" days.
name: har
title: Rolling HAR forecasts of realized variance
seed: 1
params:
  zone: null          # of the market, if the file does not say
  window: 250         # days in each regression
  returns_per_day: 78 # five-minute returns in 6.5 hours

nodes:
  prices: {stage: simulate.prices, with: {model: MD5, days: 600, step: 30s}}
  drawn: {stage: simulate.trades, in: prices, with: {sparsity: 0}}
  ticks: {stage: derive, in: drawn, with: {columns: ['symbol = "SIM"']}}
  trades: {stage: clean, in: ticks}
  daily:
    stage: estimate.realized
    in: trades
    with: {estimators: [rv, bipower, quarticity, tripower_quarticity], minutes: 5}

  har:
    stage: estimate.har
    in: daily
    matrix:
      model: [har, harj, harcj, char, harq, {label: log har, transform: log}]
    with:
      window: "${window}"
      refit: 1 # every day
      horizons: [1, 5]
      returns_per_day: "${returns_per_day}"
      filter: true
  set: {stage: test.mcs, in: har, with: {loss: qlike, level: 0.1}}

  table-1:
    stage: tabulate
    in: set
    with:
      caption: Mean QLIKE losses, and the 90 % model confidence set in bold
      panels: [symbol]
      rows: [model]
      columns: [horizon]
      values: [{value: mean_loss, bold: kept}, p_value]
      format: '%.3f'
      labels: {model: Model, horizon: '{}-day mean', mean_loss: QLIKE, p_value: '$p$'}

# --data puts this in place of the simulated tape.
own_data:
  prices: null
  drawn: null
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}
