# Section 6.1: one-minute returns, and the truncated fixed-k estimate of equation 13.
nodes:
  # The stand-in: trades simulated from the posterior means of Tables 5 to 7.
  calibration: {stage: read.table, with: {path: stand-in.csv, text: [month]}}
  us-months: {stage: filter, in: calibration, with: {match: {symbol: [SPY, AAPL], month: "${stand_in_months}"}}}
  china-months: {stage: filter, in: calibration, with: {match: {symbol: [CSI300], month: "${stand_in_months}"}}}
  ticks: {stage: simulate.spotvol_trades, in: us-months, store: false}
  china-ticks:
    stage: simulate.spotvol_trades
    in: china-months
    store: false
    with: {zone: Asia/Shanghai, hours: &china-hours '09:30-11:30,13:00-15:00', price: 4000, tick: 0.2}

  china-cleaned: {stage: clean, in: china-ticks, with: {hours: *china-hours, sign: "${sign}"}}
  intervals: {stage: sample.intervals, in: cleaned, with: {price: "${price}", every: "${every}"}}
  china-intervals: {stage: sample.intervals, in: china-cleaned, with: {price: "${price}", every: "${every}"}}
  blocks: {stage: estimate.fixedk, in: [intervals, china-intervals], with: {k: "${k}", truncate: "${truncate}"}}

  counts:
    stage: derive
    in: blocks.counts
    with: {columns: [month = year_month(date)]}
  monthly-counts:
    stage: summarise
    in: counts
    with:
      group: [symbol, month]
      columns:
        - days = count(date)
        - short_days = sum(short)
        - intervals = sum(intervals)
        - gaps = sum(missing_returns)
        - zero = sum(zero_returns)
        - truncated = sum(truncated_returns)
        - blocks = sum(blocks)
        - empty_blocks = sum(empty_blocks)
  table-counts:
    stage: tabulate
    in: monthly-counts
    with:
      caption: Returns and blocks behind each fit
      rows: [symbol, month]
      format: '%,d'
      labels:
        symbol: Symbol
        month: Month
        days: Days
        short_days: Short days
        intervals: Intervals
        gaps: Missing
        zero: Zero
        truncated: Truncated
        blocks: Blocks
        empty_blocks: Empty blocks
      notes:
        - An interval with no trade is missing, and lowers its block's k. A truncated return counts as zero.
          An empty block has no positive variance, and is fitted as a missing observation.
