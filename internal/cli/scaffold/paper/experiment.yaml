# The study behind paper.tex. "make paper" runs it; the Makefile says how to give it data.
name: paper
title: Liquidity and volatility in tick data
seed: 1

params:
  zone: null   # of the market, if the files do not say
  hours: auto  # or "09:00-17:30", or always
  rules: bnhls # or holden-jacobsen, highfrequency or basic
  alternatives: [basic, bnhls, holden-jacobsen]

# Under --data, your files take the place of the simulated ticks.
own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}

nodes:
  ticks:
    stage: simulate.tape
    with: {days: 10, mean_duration: 5s, quotes: true, volatility_of_volatility: 0.5, half_life: 2}
  cleaned: {stage: clean, in: ticks, with: {hours: "${hours}", rules: "${rules}"}}

  # From ticks to a few rows a day. These nodes are the last that need the ticks.
  sample:
    stage: summarise
    in: cleaned.trades
    by: [symbol]
    with: {group: [date], columns: [trades = count(price), level = mean(price)]}
  # The study has no use for depth, so the quotes lose their sizes.
  quotes: {stage: select, in: cleaned.quotes, by: [symbol], store: false, with: {drop: [bid_size, ask_size]}}
  liquidity:
    stage: estimate.liquidity
    in: {trades: cleaned, quotes: quotes, sessions: cleaned}
    with: &spreads {same_trades: true, locked: keep}
  realized: {stage: estimate.realized, in: cleaned, with: {minutes: [0.05, 0.25, 1, 2, 5, 15]}}
  realized-kernel: {stage: estimate.kernel, in: cleaned}

  # The same under each set of cleaning rules.
  recleaned:
    stage: clean
    in: ticks
    matrix: {rules: "${alternatives}"}
    with: {hours: "${hours}"}
  requoted: {stage: select, in: recleaned.quotes, by: [symbol, rules], store: false, with: {drop: [bid_size, ask_size]}}
  robust-liquidity:
    stage: estimate.liquidity
    in: {trades: recleaned, quotes: requoted, sessions: recleaned}
    with: *spreads
  robust-realized: {stage: estimate.realized, in: recleaned, with: {minutes: 5}}

  table-sample:
    stage: tabulate
    in: totals
    with:
      caption: The sample after cleaning
      latex_label: tab:sample
      rows: [symbol]
      values: [days, {value: trades, format: '%,.0f'}, {value: level, format: '%.2f'}]
      labels: {symbol: Symbol, days: Days, trades: Trades a day, level: Mean price}
      notes: [Trades that share a time stamp count as one.]
  totals:
    stage: summarise
    in: sample
    with: {group: [symbol], columns: [days = count(date), trades = mean(trades), level = mean(level)]}

  spreads:
    stage: derive
    in: liquidity
    with:
      columns: [spread = 10000 * value]
      where: ["weights == 'mean'", "ends_with(measure, '_relative')"]
  mean-spreads:
    stage: summarise
    in: spreads
    with: {group: [symbol, measure], columns: [value = mean(spread), se = sd(spread) / sqrt(count(spread))]}
  table-liquidity:
    stage: tabulate
    in: mean-spreads
    with:
      caption: Spreads and price impact, in basis points
      latex_label: tab:liquidity
      rows: [symbol]
      columns: [measure]
      format: '%.2f'
      only: {measure: [quoted_spread_relative, effective_spread_relative, realized_spread_relative, price_impact_relative]}
      labels:
        symbol: Symbol
        measure: Measure
        quoted_spread_relative: Quoted
        effective_spread_relative: Effective
        realized_spread_relative: Realized
        price_impact_relative: Price impact
      notes: ["Means of daily means over trades, those at locked quotes included. Standard errors across days are in parentheses."]

  signature:
    stage: summarise
    in: [realized, realized-kernel]
    with: {group: [symbol, estimator, minutes], columns: [volatility = 100 * sqrt(252 * mean(value))]}
  figure-signature:
    stage: plot
    in: signature
    with:
      caption: Realized volatility by the length of its returns
      latex_label: fig:signature
      facet: [symbol]
      y: volatility
      layers:
        - {x: 60 * minutes, where: ["estimator == 'rv'"], label: Realized variance, marker: circle}
        - {kind: hline, where: ["estimator == 'RK'"], label: Realized kernel, color: red, dash: dashed}
      x_axis: {label: Seconds, log: true}
      y_axis: Volatility (% a year)
  figure-volatility:
    stage: plot
    in: realized-kernel
    with:
      caption: Daily volatility by the realized kernel
      latex_label: fig:volatility
      x: date
      y: volatility
      series: [symbol]
      marker: circle
      height: 2.6
      x_axis: Date
      y_axis: Volatility (% a year)

  effective: {stage: filter, in: spreads, with: {match: {measure: [effective_spread_relative]}}}
  days: {stage: join, in: {left: effective, right: realized-kernel}, with: {on: [symbol, date]}}
  regression:
    stage: estimate.ols
    in: days
    with: {y: log(spread), x: [elasticity = log(volatility)], group: [symbol], errors: classical}
  table-regression:
    stage: tabulate
    in: [regression.estimates, regression.summary]
    with:
      caption: The log effective spread on log volatility
      latex_label: tab:regression
      rows: [name]
      columns: [symbol]
      footer: [{value: r2, label: '$R^2$'}, {value: n, label: Days}]
      format: '%.3f'
      labels: {name: Regressor, symbol: Symbol, intercept: Constant, elasticity: Log volatility}
      notes: [Standard errors are in parentheses.]

  robustness:
    stage: summarise
    in: [robust-realized, robust-liquidity]
    with:
      group: [symbol, rules]
      columns:
        - volatility = 100 * sqrt(252 * mean(if(estimator == 'rv', value)))
        - spread = 10000 * mean(if(column('measure', '') == 'effective_spread_relative' and column('weights', '') == 'mean', value))
  table-robustness:
    stage: tabulate
    in: robustness
    with:
      caption: The results under three sets of cleaning rules
      latex_label: tab:robustness
      rows: [symbol]
      columns: [values, rules]
      values: [volatility, spread]
      format: '%.2f'
      labels:
        symbol: Symbol
        rules: Rules
        volatility: Volatility (% a year)
        spread: Effective spread (basis points)
        basic: Basic
        bnhls: BNHLS
        holden-jacobsen: HJ
      notes: ['Volatility is from 5-minute returns. BNHLS is Barndorff-Nielsen et al. (2009), and HJ Holden and Jacobsen (2014).']

  # Numbers for the text: \sampleTrades, \spreadLeast and so on.
  numbers-sample:
    stage: macros
    in: sample
    with:
      prefix: sample
      values: [trades = sum(trades)]
      formats: {trades: '%,d'}
  numbers-spread:
    stage: macros
    in: mean-spreads
    with:
      prefix: spread
      where: ["measure == 'effective_spread_relative'"]
      values: [least = min(value), most = max(value)]
      format: '%.2f'
  numbers-volatility:
    stage: macros
    in: realized-kernel
    with:
      prefix: volatility
      values: [least = min(volatility), most = max(volatility), first = min(date), last = max(date)]
      format: '%.1f'
