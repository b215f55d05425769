# Daily volatility from your own trades:
#   tickpaper run own-data.yaml --data trades.csv
# Without --data it runs on a simulated tape.
name: own-data
title: Daily volatility from trades

params:
  zone: America/New_York # of the market, if the file does not say
  hours: auto            # or "09:00-17:30", or always
  minutes: [1, 5, 15]

nodes:
  ticks: {stage: simulate.tape, with: {days: 10, mean_duration: 10s, volatility_of_volatility: 0.5}}

  trades: {stage: clean, in: ticks, with: {hours: "${hours}"}}

  table-1:
    stage: tabulate
    in: trades.report
    with: {caption: Rows removed by each cleaning rule}

  # Each symbol is a task of its own, so adding one to the data computes only that one.
  daily:
    stage: estimate.realized
    in: trades
    by: [symbol]
    with: {estimators: [rv], minutes: "${minutes}"}

  figure-1:
    stage: plot
    in: daily
    with:
      caption: Realized volatility by sampling interval
      x: date
      y: volatility
      series: [minutes]
      facet: [symbol]
      labels: {minutes: "{} min"}
      x_axis: Date
      y_axis: Volatility (% a year)

# --data puts this in place of the simulated tape.
own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}
