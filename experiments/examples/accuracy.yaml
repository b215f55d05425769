# The bias of the daily estimators, and the size and power of the tests for jumps, on simulated
# days whose truth is known. Use --profile full for figures worth reading.
name: accuracy
title: Accuracy of the daily estimators and tests
seed: 1
params: {reps: 4}
profiles:
  full: {reps: 250}

nodes:
  # Heston's model at 20 % a year, with a trade every 5.5 s. The noise's variance is 0.02 % of the day's.
  noisy:
    stage: montecarlo
    with: {reps: "${reps}", block: 25}
    body:
      path: {stage: simulate.prices, with: {days: 10, factors: {mean: 0.04}}}
      trades:
        stage: simulate.trades
        in: path
        matrix:
          design: &noises
            - {label: No noise, nsr: 0}
            - {label: Independent noise, nsr: 0.02}
            - {label: Dependent noise, nsr: 0.02, noise_autocorrelation: 0.5}
        with: {tick: 0}
      all-ticks: {stage: estimate.realized, in: trades, with: {schemes: tick, minutes: 0.0001}}
      five-minutes: {stage: estimate.realized, in: trades, with: {estimators: [rv, threshold]}}
      kernel: {stage: estimate.kernel, in: trades}
      two-scale: {stage: estimate.two_scale, in: trades}
      robust: {stage: estimate.two_scale, in: trades, with: {robust: true}}
      preaveraged: {stage: estimate.preaveraged, in: trades}
      estimates:
        stage: select
        in: [all-ticks, five-minutes, kernel, two-scale, robust, preaveraged]
        with: {columns: [design, date, value, "method = if(is_missing(scheme), estimator, concat(estimator, '_', scheme))"]}
      days: {stage: join, in: {left: estimates, right: path.sessions}, with: {on: [date]}}
      errors: {stage: select, in: days, with: {columns: [design, method, error = 100 * (value / true_variance - 1)]}}

      noise: {stage: estimate.noise, in: trades}
      noise-days: {stage: join, in: {left: noise, right: path.sessions}, with: {on: [date]}}
      noise-errors:
        stage: select
        in: noise-days
        with:
          where: ["design != 'No noise'"]
          columns: [design, method = estimator, noise_error = 100 * (value / (0.0002 * true_variance) - 1)]
  variances:
    stage: montecarlo.summary
    in: noisy.errors
    with: &errors {values: error, groups: [design, method], stats: [bias, rmse]}
  noise-variances: {stage: montecarlo.summary, in: noisy.noise-errors, with: {<<: *errors, values: noise_error}}

  # Two assets at 20 % a year with a correlation of 0.6. One trades every 5.5 s, and the other every 20.5 s.
  pairs:
    stage: montecarlo
    with: {reps: "${reps}", block: 25}
    body:
      path: {stage: simulate.prices, with: {days: 10, factors: {mean: 0.04}, correlation: 0.6, assets: [{symbol: A}, {symbol: B}]}}
      trades:
        stage: simulate.trades
        in: path
        matrix: {noise: *noises}
        with: {tick: 0, sparsities: {A: 5, B: 20}}
      daily:
        stage: estimate.covariance
        in: trades
        with: {estimators: [cov, bipower, threshold, refresh, hayashi_yoshida, kernel, preaveraged, two_scale], minutes: [1, 5]}
      days: {stage: join, in: {left: daily, right: path.covariance}, with: {on: [date, symbol, other]}}
      errors:
        stage: select
        in: days
        with:
          where: [symbol < other]
          columns:
            - noise
            - method = if(is_missing(minutes), estimator, concat(estimator, ', ', minutes, ' min'))
            - pair_error = 100 * (value / true_covariance - 1)
  covariances: {stage: montecarlo.summary, in: pairs.errors, with: {<<: *errors, values: pair_error, groups: [noise, method]}}

  # One such asset without noise. Every other day or so it jumps by 0.6 %, about half a day's standard deviation.
  jumping:
    stage: montecarlo
    with: {reps: "${reps}", block: 25}
    body:
      path:
        stage: simulate.prices
        matrix:
          design:
            - {label: Flat day}
            - {label: U-shaped day, shape: {open: 0.75, close: 0.25, base: 0.889}}
        with: {days: 40, step: 10s, factors: {mean: 0.04}, jumps: 0.5, jump_mean: 0.006}
      trades: {stage: simulate.trades, in: path, with: {sparsity: 0, tick: 0}}
      daily:
        stage: test.jump_days
        in: trades
        with: {tests: [bns_linear, bns_2006, huang_tauchen, jiang_oomen, ait_sahalia_jacod], minutes: [1, 5], level: 0.05}
      timed: {stage: test.lee_mykland, in: trades, matrix: {scope: [day, sample], minutes: [1, 5]}, with: {level: 0.05}}
      periodic: {stage: test.lee_mykland, in: trades, matrix: {minutes: [1, 5]}, with: {level: 0.05, periodicity: true}}
      periodic-days:
        stage: select
        in: periodic.daily
        with: {columns: [design, minutes, date, "test = 'lee_mykland_periodic'", jump = jumps > 0]}
      timed-days:
        stage: select
        in: timed.daily
        with: {where: [tested > 0], columns: [design, minutes, date, "test = concat('lee_mykland_', scope)", jump = jumps > 0]}
      daily-days: {stage: select, in: daily, with: {columns: [design, minutes, date, test, jump = jump > 0]}}
      days: {stage: join, in: {left: [daily-days, timed-days, periodic-days], right: path.sessions}, with: {on: [design, date]}}
      outcomes:
        stage: select
        in: days
        with: {columns: [design, minutes, test, "rate = if(jumps > 0, 'power', 'size')", "found = if(jump, 100, 0)"]}
  rejections:
    stage: montecarlo.summary
    in: jumping.outcomes
    with: {values: found, groups: [design, minutes, test, rate], stats: [mean]}

  table-accuracy:
    stage: tabulate
    in: [variances, noise-variances, covariances, rejections]
    with:
      caption: Accuracy of the daily estimators and tests, in percent, over ${reps} replications
      format: '%.1f'
      parts:
        - title: Error in the day's variance
          where: ["variable == 'error'"]
          rows: [method]
          columns: [design, stat]
          <<: &cells {values: [{value: value, se: mcse}], beside: true}
        - title: Error in the noise's variance
          where: ["variable == 'noise_error'"]
          rows: [method]
          columns: [design, stat]
          <<: *cells
        - title: Error in the day's covariance
          where: ["variable == 'pair_error'"]
          rows: [method]
          columns: [noise, stat]
          <<: *cells
        - title: Days found to have a jump at the 5 % level, among those without one (size) and with one (power)
          where: ["variable == 'found'"]
          rows: [test, minutes]
          columns: [design, rate]
          <<: *cells
      order: {rate: [size, power]}
      labels:
        method: Estimator
        test: Test
        minutes: '{} min'
        rv_tick: RV of all ticks
        rv_calendar: RV, 5 min
        threshold_calendar: Threshold, 5 min
        RK: Kernel
        kernel: Kernel
        refresh: Refresh times
        hayashi_yoshida: Hayashi-Yoshida
        two_scale: Two-scale
        robust_two_scale: Robust two-scale
        preaveraged: Pre-averaged
        noise_variance_rv: From RV
        remedi: ReMeDI
        lee_mykland_day: lee_mykland by day
        lee_mykland_sample: lee_mykland
        lee_mykland_periodic: lee_mykland with periodicity
      notes:
        - Monte Carlo standard errors in parentheses.
        - The level of lee_mykland is that of a sample of 40 days, so its size for one day should be 0.13 %.
