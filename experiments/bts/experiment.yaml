# Dong and Tse (2017), Business Time Sampling Scheme with Applications to Testing
# Semi-Martingale Hypothesis and Estimating Integrated Volatility. Econometrics 5(4), 51.
name: bts
title: Business time sampling (Dong and Tse, 2017)
seed: 1
include:
  - ../common/prepare.yaml
  - empirical.yaml    # sections 2 and 3: Figures 1 to 3 and S1, Tables 1, 2 and S1 to S3
  - montecarlo.yaml   # sections 4 and 5: the simulation
  - tables.yaml       # Tables 3 to 8 and S4 to S12
  - replication.yaml  # Tables 4 to 8 against the published cells

params:
  reps: 20
  stocks: 6
  days: 250
  price: auto          # trade, mid or close; auto takes the first that the data have
  # Our readings of what the paper leaves open; docs/papers/bts.md gives the reasons.
  rescale: terms       # tripower variation is multiplied by n/(n-2) on each subgrid
  calendar_step: 5s    # the shift between subsampled calendar grids
  strides: sample      # one subsampling stride for all 60 days; day gives each its own
  whole_day: [ME3]     # ME1 and ME2 sum whole durations; ME3 also covers the day's two ends
  jump_level: 0.01
  jump_form: log       # the statistic of appendix A.1; ratio is nearer its level on short days
  abfn: abfn           # the threshold is the mean realized variance; abfn_search meets the frequency instead
profiles:
  full: {reps: 1000, stocks: 40, days: 850, store_cleaned: false}

nodes:
  # The stand-in for the 40 NYSE stocks. As in the paper's Figure 1, volatility is
  # highest at the open and trading at the close. Trading is thinned to one trade in 30 s.
  numbers: {stage: sequence, with: {name: number, to: "${stocks}"}}
  symbols:
    stage: select
    in: numbers
    with: {columns: ["symbol = concat('SIM', format('%02d', number))"]}
  ticks:
    stage: simulate.tape
    store: false
    in: symbols
    with:
      start: 2010-01-04
      days: "${days}"
      mean_duration: 30s
      diurnal: [0.7, 1, 1.2, 1.35, 1.3, 1.1, 0.85, 0.3]
      smooth: true
      price: 60
      volatility: 0.25
      volatility_shape: [2.5, 1.5, 1.2, 1.05, 0.95, 0.9, 0.85, 0.85, 0.85, 0.9, 0.9, 0.95, 0.95, 1]
      volatility_of_volatility: 0.35
      half_life: 20
      jumps: 0.3
      jump_size: 0.004
      quotes: false

# With your own data, every estimator is also applied to each of their days.
own_data:
  daily-realized:
    stage: estimate.realized
    in: cleaned
    with:
      price: "${price}"
      estimators: [rv, bipower, minrv, medrv]
      minutes: 5
      subsample: true
      calendar_step: "${calendar_step}"
  daily-tripower:
    stage: estimate.realized
    in: cleaned
    with:
      price: "${price}"
      estimators: tripower
      schemes: [calendar, tick, business]
      minutes: 5
      subsample: true
      calendar_step: "${calendar_step}"
  daily-kernel: {stage: estimate.kernel, in: cleaned, with: {price: "${price}"}}
  daily-icv: {stage: estimate.icv, in: cleaned, with: {price: "${price}", minutes: 5, whole_day: "${whole_day}"}}
  daily:
    stage: derive
    in: [daily-realized, daily-tripower, daily-kernel, daily-icv]
    with: {columns: ["method = if(estimator == 'tripower', scheme, estimator)"]}
  table-daily:
    stage: tabulate
    in: daily
    by: [symbol]
    with:
      caption: Daily volatility of {symbol} by each estimator
      rows: [date]
      columns: [method]
      values: [volatility]
      format: '%.2f'
      labels: &methods
        date: Date
        method: Estimator
        rv: RV
        bipower: Bipower
        minrv: MinRV
        medrv: MedRV
        calendar: TRV CTS
        tick: TRV TTS
        business: TRV BTS
      notes:
        - Annualised standard deviation in percent, without the overnight move. The realized measures are subsampled, on
          5-minute returns in calendar time (CTS), and for tripower variation (TRV) also in tick time (TTS) and business time (BTS).
          RK is the realized kernel of all ticks. ME1 to ME3 model 5-minute durations.
  figure-daily:
    stage: plot
    in: daily
    by: [symbol]
    with:
      caption: Daily volatility of {symbol} by four estimators
      x: date
      y: volatility
      series: [method]
      only: {method: [business, RK, ME2, ME3]}
      x_axis: Date
      y_axis: Volatility (% a year)
      labels: *methods
