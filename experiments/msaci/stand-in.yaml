# Simulated trades and quotes in place of the paper's TAQ data for 2016.
# firms.csv has each asset's mean ICV (Table 6, times 1e5), and from the supplement's Tables 6 and 10
# the mean log volume and spread of regime 2, and the mean spread and share of regime 1.
nodes:
  firms: {stage: read.table, with: {path: firms.csv}}
  calibration:
    stage: derive
    in: listed
    with:
      columns:
        - price = if(symbol == 'SPY', 200, 50)
        - variance = 1e-5 * coalesce(icv, if(symbol == 'SPY', 5, 10))
        - volume = 78 * exp(log_volume + 0.5)
        - trades = if(sample == 'main', 1200, 600)
        - burst_share = if(symbol == 'SPY', 0, burst_share)
  listed: {stage: filter, in: firms, with: {match: {symbol: "${stand_in}"}}}
  events: {stage: simulate.bursts, in: calibration, store: false, with: {days: "${days}"}}
  ticks: {stage: simulate.tape, in: events, store: false, with: {start: 2016-01-04, quotes: true}}
  assets: {stage: join, in: {left: coverage, right: firms}, with: {on: [symbol]}}
