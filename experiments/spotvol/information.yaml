# Section 6.2.2: Kyle's lambda from each day's regression of returns on order flow (equations 35
# and 36), and the value of information (equation 34), for the asset in the first place.
nodes:
  first-asset: {stage: filter, in: shown, with: {where: [place == 1]}}
  flows: {stage: join, in: {left: intervals, right: first-asset}, with: {how: semi, on: [symbol]}}
  kyle: {stage: estimate.kyle, in: {intervals: flows, blocks: volatility}, with: {flow: "${flow}"}}

  figure-19:
    stage: plot
    in: kyle.daily
    with:
      caption: Daily Kyle's lambda of {symbol}
      columns: 1
      x: date
      x_axis: Date
      y_axis: '$\lambda$ (basis points)'
      notes: ['The return for one unit of ${flow}.']
      hlines: [0]
      panels:
        - title: (a) Estimates and 95% intervals
          layers:
            - kind: errorbars
              lower: 1e4 * (lambda - 1.96 * robust_se)
              upper: 1e4 * (lambda + 1.96 * robust_se)
              color: grey
              size: 0.5
            - {kind: points, y: 1e4 * lambda, color: black}
        - title: (b) Their signs
          layers:
            - {kind: spikes, y: 1e4 * lambda, where: [lambda > 0], color: blue, dash: solid, label: Positive}
            - {kind: spikes, y: 1e4 * lambda, where: [lambda <= 0], color: red, dash: solid, label: Not positive}

  information: {stage: filter, in: kyle.information, with: {where: [shown == 1]}}
  shown-days: {stage: distinct, in: information, with: {columns: [symbol, month, date, lambda]}}
  scatter: {stage: join, in: {left: flows, right: shown-days}, with: {on: [symbol, date]}}
  figure-20:
    stage: plot
    in: scatter
    with:
      caption: Returns against order flow on each day of {month}, for {symbol}
      facet: [date]
      title: '{date}'
      columns: 4
      share: [x, y]
      x: ${flow}
      layers:
        - {kind: points, y: 1e4 * return, color: blue, size: 0.7}
        - {y: '1e4 * lambda * ${flow}', color: red, dash: solid, label: "Kyle's $\\lambda$ times order flow"}
      x_axis: Order ${flow}
      y_axis: Return (bp)
  figure-21:
    stage: plot
    in: information
    with:
      caption: The value of information on {symbol} in {month}
      x: day
      y: information_value
      size: 0.6
      x_axis: Trading days of {month}
      y_axis: {label: 'Value of information, $\Omega$', log: true}
      notes:
        - "Smoothed spot variance over the day's lambda, times the price; order flow is ${flow}. A day whose lambda is not positive has no value."

  daily-information:
    stage: summarise
    in: information
    with:
      group: [symbol, month, date]
      columns: [variance = mean(smoothed_variance), information = mean(information_value)]
  daily-table: {stage: join, in: {left: daily-information, right: kyle.daily}, with: {on: [symbol, date]}}
  table-information:
    stage: tabulate
    in: daily-table
    with:
      caption: Kyle's lambda and the value of information on {symbol} in {month}
      rows: [date]
      beside: true
      values:
        - {value: bp = 1e4 * lambda, se: 1e4 * robust_se, label: '$\lambda$ (basis points)', format: '%.3g'}
        - {value: r2, label: '$R^2$', format: '%.2f'}
        - {value: n, label: Intervals}
        - {value: volatility = 100 * sqrt(variance), label: Volatility (% per day), format: '%.2f'}
        - {value: information, label: 'Mean $\Omega$', format: '%.4g'}
      labels: {date: Date}
      notes: ['Order flow is ${flow}. Robust standard errors are in parentheses.']
