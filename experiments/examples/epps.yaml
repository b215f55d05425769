# The Epps effect: where assets trade at different times, correlations fade as returns get shorter.
#   tickpaper run epps.yaml --set reps=200
#   tickpaper run epps.yaml --data ticks/      on your own trades of several symbols
name: epps
title: The Epps effect
seed: 1
params: {reps: 20, correlation: 0.6, zone: null}

nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}"}
    body:
      path: {stage: simulate.prices, with: {days: 2, volatility: 0.3, correlation: "${correlation}", assets: [{symbol: A}, {symbol: B}, {symbol: C}]}}
      trades: {stage: simulate.trades, in: path, with: {sparsities: {A: 2, B: 5, C: 30}, nsr: 0.001}}
      daily:
        stage: estimate.covariance
        in: trades
        with: &estimators {estimators: [cov, kernel], minutes: [0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15]}
  means:
    stage: summarise
    in: mc.daily
    with: &means {group: [estimator, minutes, symbol, other], columns: [correlation = mean(correlation)]}

  figure-epps:
    stage: plot
    in: means
    with:
      caption: Mean daily correlation by the length of its returns
      where: [symbol < other]
      facet: [symbol, other]
      share: [y]
      y: correlation
      layers:
        - {x: 60 * minutes, where: ["estimator == 'cov'"], label: On a grid, marker: circle}
        - {kind: hline, where: ["estimator == 'kernel'"], label: Kernel}
      x_axis: {label: Seconds, log: true}
      y_axis: Correlation
  figure-matrix:
    stage: plot
    in: means
    with:
      caption: Mean daily correlations
      where: [minutes == 0.1 or minutes == 5]
      facet: [minutes]
      <<: {kind: heatmap, x: other, y: symbol, fill: correlation, text: "round(correlation, 2)", range: [-1, 1]}
      labels: {minutes: "{} min", symbol: "", other: "", correlation: Correlation}

own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}
  cleaned: {stage: clean, in: ticks}
  daily: {stage: estimate.covariance, in: cleaned, with: *estimators}
  means: {stage: summarise, in: daily, with: *means}
