# Section 5: from cleaned trades to monthly fits, regressions by regime and the ICV decomposition.
nodes:
  coverage:
    stage: summarise
    in: cleaned.sessions
    with: {group: [symbol], columns: [first = min(date), last = max(date), days = count()]}
  samples: {stage: select, in: assets, with: {columns: [symbol, sample]}}

  # The mid-quote at each trade, and for each day the largest threshold whose mean duration is closest to the target.
  durations:
    stage: sample.durations
    in: {trades: cleaned.trades, sessions: cleaned.sessions}
    matrix: {delta: [{label: base, target: 5m}, {label: low, target: 150s}, {label: high, target: 10m}]}
    with: {event: price, price: "${price}"}
  choices: {stage: join, in: {left: samples, right: deltas}, with: {how: cross}}
  deltas: {stage: values, with: {columns: [delta], rows: [[base], [low], [high]]}}
  wanted: {stage: filter, in: choices, with: {where: ["delta == 'base' or sample == 'main'"]}}
  sampled: {stage: join, in: {left: durations, right: wanted}, store: false, by: [symbol], with: {on: [symbol, delta]}}
  # The model takes the logarithms of spread and volume. Where a duration ends at a locked quote, or has
  # no volume, the month's least positive value stands in, so that no duration is lost. See table-counts.
  flagged:
    stage: derive
    store: false
    in: sampled
    by: [symbol, delta]
    with:
      columns:
        - month = year_month(date)
        - volume = column('volume', missing)
        - locked = not coalesce(spread, 0) > 0
        - no_volume = not coalesce(volume, 0) > 0
  least:
    stage: derive
    store: false
    in: flagged
    by: [symbol]
    with:
      group: [delta, month]
      columns:
        - least_spread = min(if(locked, missing, spread))
        - least_volume = min(if(no_volume, missing, volume))
  monthly:
    stage: select
    store: false
    in: least
    by: [symbol]
    with:
      columns:
        - symbol
        - sample
        - delta
        - month
        - date
        - clock
        - start
        - duration
        - price
        - return
        - threshold
        - volume = if(no_volume, least_volume, volume)
        - spread
        - log_spread = log(if(locked, least_spread, spread))
        - locked
        - no_volume
  enough:
    stage: require
    store: false
    in: monthly
    by: &stock-month [symbol, sample, delta, month]
    with:
      that: ["sum(not no_volume) >= ${min_durations}", any(not locked)]
      reason: needs ${min_durations} price durations with volume in the month, and a positive spread

  # (5.1), for durations and for log volume.
  adjusted-durations:
    stage: deseasonalize.fourier
    store: false
    in: {durations: enough, sessions: cleaned.sessions}
    by: *stock-month
  adjusted:
    stage: deseasonalize.fourier
    in: {durations: adjusted-durations, sessions: cleaned.sessions}
    by: *stock-month
    with: {column: volume, transform: log, as: log_volume}

  # Regime 1 is the rarer one. The stand-in's regimes are far apart, so one try of each start finds them.
  fit: &fit
    stage: estimate.msaci
    in: adjusted
    by: *stock-month
    with: &model
      column: adjusted
      regressors: [log_volume]
      transition_covariates: [log_spread]
      labels: share
      min_beta: "${min_beta}"
      starts: 1
  classified:
    stage: select
    store: false
    in: fit.fitted
    by: [symbol]
    with:
      columns:
        [symbol, sample, delta, month, date, clock, duration, price, return, threshold,
         spread, log_spread, adjusted, log_volume, regime, residual]
  base: {stage: filter, in: classified, by: [symbol], with: {match: {delta: base}}}

  power-law:
    stage: estimate.ols
    in: classified
    by: [symbol]
    with: {y: log_volume, x: [b1 = log(adjusted)], group: [sample, delta, month, regime]}
  slopes: {stage: filter, in: power-law.estimates, with: {match: {name: b1}}}
  power-laws:
    stage: join
    in: {left: slopes, right: power-law.summary}
    with: {on: [symbol, sample, delta, month, regime]}

  icv: {stage: estimate.regime_icv, in: base, by: [symbol, sample]}
  realized: {stage: estimate.realized, in: cleaned}
  daily-rv: {stage: select, in: realized, with: {columns: [symbol, date, rv = value]}}
  daily-icv: {stage: join, in: {left: icv, right: daily-rv}, with: {how: left, on: [symbol, date]}}
  # Discrete prices overshoot the threshold, which (5.3) does not count. This variant uses the moves as they were.
  moves: {stage: derive, in: base, store: false, by: [symbol], with: {group: [date], columns: [move = rms(return)]}}
  moved-icv: {stage: estimate.regime_icv, in: moves, with: {threshold: move}}
  both-icvs: {stage: join, in: {left: daily-icv, right: moved-icv}, with: {on: [symbol, date, regime], suffix: _moved}}

  # The assets and months that the paper features. Other data fills their places in order.
  featured: {stage: pick, in: base, with: {prefer: "${featured}"}}
  months:
    stage: derive
    in: month-list
    with: {group: [symbol], columns: ["asset = concat(symbol, ' ', month)", turn = row_number()]}
  month-list: {stage: distinct, in: featured, with: {columns: [symbol, delta, month]}}
  months-in-turn: {stage: sort, in: months, with: {columns: [turn]}}
  featured-months: {stage: pick, in: months-in-turn, with: {column: asset, prefer: "${featured_months}"}}
own_data:
  fit: {<<: *fit, with: {<<: *model, starts: "${tries}"}}
