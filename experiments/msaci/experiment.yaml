# Li, Nolte and Nolte, "High-Frequency Volatility Modelling: A Markov-Switching Autoregressive
# Conditional Intensity Model". Our readings of the paper are in docs/papers/msaci.md.
name: msaci
title: Markov-switching autoregressive conditional intensity (Li, Nolte and Nolte)
seed: 1
include: [../common/prepare.yaml, montecarlo.yaml, stand-in.yaml, model.yaml, tables.yaml, figures.yaml]
params:
  reps: 30             # for each specification of Table 1
  start_reps: 8        # for each specification and start of table-starts
  min_beta: 0
  price: mid           # or trade: the price whose moves end a duration
  featured: [AIG, VZ, SPY]
  featured_months: [AIG 2016-01, VZ 2016-05, SPY 2016-03]
  fund: SPY            # the index fund, which the tables set apart from the stocks
  min_durations: 150   # a month with fewer is skipped
  tries: 5             # of each automatic start, on your own data
  # The stand-in:
  days: 61
  stand_in: [AIG, CVX, VZ, SPY, AAPL, AXP]
profiles:
  full:
    reps: 1000
    start_reps: 200
    days: 251
    stand_in: [
      AIG, CVX, GM, INTC, JPM, PFE, T, VZ, WMT, SPY,
      AAPL, AXP, BA, CAT, CSCO, DD, DIS, GE, GS, NKE, TRV, UNH, V, HD, IBM, JNJ, KO, MCD, MMM, MRK, MSFT, PG, UTX, XOM]
own_data:
  firms: null
  listed: null
  calibration: null
  events: null
  # The first ten symbols are the main sample, and any others the extended one.
  assets:
    stage: derive
    in: coverage
    with: {columns: ["sample = if(row_number() <= 10, 'main', 'extended')"]}
