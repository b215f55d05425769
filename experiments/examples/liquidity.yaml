# What does it cost to trade, and how much of that do liquidity providers keep?
#   tickpaper run liquidity.yaml --data ticks/
# Without --data it runs on a simulated tape, whose trades move no price.
name: liquidity
title: Spreads, price impact and depth
params: {zone: null, horizon: 5m, locked: drop, quote_lag: 0s}
own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}

nodes:
  ticks: {stage: simulate.tape, with: {days: 5, mean_duration: 2s, quotes: true, spread: 0.02}}
  cleaned: {stage: clean, in: ticks, with: {quote_lag: "${quote_lag}"}}
  liquidity:
    stage: estimate.liquidity
    in: cleaned
    with: {horizon: "${horizon}", locked: "${locked}", same_trades: true}
  means:
    stage: summarise
    in: liquidity
    with: {group: [symbol, measure, weights], columns: [basis_points = 10000 * mean(value), size = mean(value)]}

  table-spreads:
    stage: tabulate
    in: means
    with:
      caption: Spreads in basis points of the mid-quote, as means over the days
      rows: [symbol, measure]
      columns: [weights]
      values: [basis_points]
      format: '%.2f'
      only: {measure: [quoted_spread_relative, effective_spread_relative, realized_spread_relative, price_impact_relative]}
      labels:
        <<: &weights {mean: By trade, share_weighted: By shares, dollar_weighted: By money, time_weighted: By time}
        quoted_spread_relative: Quoted
        effective_spread_relative: Effective
        realized_spread_relative: Realized
        price_impact_relative: Price impact
      notes: ["The effective spread is the realized spread plus the price impact, both ${horizon} after the trade."]
  table-depth:
    stage: tabulate
    in: means
    with: {caption: Mean size at the best bid and ask, rows: [symbol], columns: [weights], values: [size], format: '%.0f', only: {measure: [depth]}, labels: *weights}
  table-counts: {stage: tabulate, in: liquidity.counts, with: {caption: "Trades and quotes, and those left out"}}
