# How far does microstructure noise move realized volatility?
#   tickpaper run signature.yaml --data ticks/
# Without --data it runs on a simulated tape.
name: signature
title: Volatility signature plot
params: {zone: null, price: auto}
own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}

nodes:
  ticks: {stage: simulate.tape, with: {days: 5, mean_duration: 2s}}
  cleaned: {stage: clean, in: ticks}
  rv:
    stage: estimate.realized
    in: cleaned
    with: {price: "${price}", minutes: [0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15], subsample: true, calendar_step: 600ms}
  two-scale: {stage: estimate.two_scale, in: cleaned, with: {price: "${price}"}}
  preaveraged: {stage: estimate.preaveraged, in: cleaned, with: {price: "${price}"}}
  kernel: {stage: estimate.kernel, in: cleaned, with: {price: "${price}"}}
  noise: {stage: estimate.noise, in: cleaned, with: {price: "${price}"}}
  means:
    stage: summarise
    in: [rv, two-scale, preaveraged, kernel]
    with: {group: [symbol, estimator, minutes], columns: [volatility = 100 * sqrt(252 * mean(value))]}

  figure-signature:
    stage: plot
    in: means
    with:
      caption: Realized volatility by the length of its returns, against three estimates that are robust to noise
      facet: [symbol]
      y: volatility
      layers:
        - {x: 60 * minutes, where: ["estimator == 'rv'"], label: Realized, marker: circle}
        - {kind: hline, where: ["estimator == 'two_scale'"], label: Two-scale, color: red}
        - {kind: hline, where: ["estimator == 'preaveraged'"], label: Pre-averaged, color: green, dash: dotted}
        - {kind: hline, where: ["estimator == 'RK'"], label: Kernel, color: black, dash: dashdot}
      x_axis: {label: Seconds, log: true}
      y_axis: Volatility (% a year)
  table-noise:
    stage: tabulate
    in: noise
    with:
      caption: Standard deviation of the noise, in basis points
      rows: [date]
      columns: [symbol, estimator]
      values: [basis_points]
      format: '%.2f'
      labels: {date: Date, noise_variance_rv: From RV, remedi: ReMeDI}
