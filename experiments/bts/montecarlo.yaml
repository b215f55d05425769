# Section 5: five models, each seen at three sparsities and three levels of noise, over 60 days.
nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}", block: 10}
    matrix: {model: [MD1, MD2, MD3, MD4, MD5]}
    body:
      path: {stage: simulate.prices, with: {model: "${model}", days: 60, start: 60}}
      trades:
        stage: simulate.trades
        in: path
        matrix: {sparsity: [5, 10, 20], nsr: [0.005, 0.01, 0.02]}
        with: {tick: 0.01}

      # Section 4.1: tripower variation on each clock, with and without subsampling.
      tripower:
        stage: estimate.realized
        in: trades
        by: [sparsity, nsr]
        with:
          estimators: tripower
          schemes: [calendar, tick, business]
          subsample: [false, true]
          minutes: [1, 2, 3, 5, 10]
          rescale: "${rescale}"
          strides: "${strides}"
          calendar_step: "${calendar_step}"
      # Section 4.2: the realized kernel, and the three ACD-ICV methods.
      kernel: {stage: estimate.kernel, in: trades, by: [sparsity, nsr]}
      icv:
        stage: estimate.icv
        in: trades
        by: [sparsity, nsr]
        with: {minutes: [1, 3, 5, 10, 15], rescale: "${rescale}", whole_day: "${whole_day}"}

      # Each estimator's 60 errors, in annualised percent, are kept as their mean and mean square.
      truth: {stage: select, in: path.sessions, with: {columns: [date, true_volatility]}}
      tripower-days: {stage: join, in: {left: tripower, right: truth}, with: {on: [date]}}
      kernel-days: {stage: join, in: {left: kernel, right: truth}, with: {on: [date]}}
      icv-days: {stage: join, in: {left: icv, right: truth}, with: {on: [date]}}
      tripower-errors:
        stage: summarise
        in: tripower-days
        with:
          group: [sparsity, nsr, scheme, subsampled, minutes]
          columns: &errors
            - error = mean(volatility - true_volatility)
            - square = rms(volatility - true_volatility) ^ 2
            - days = count(volatility)
      kernel-errors:
        stage: summarise
        in: kernel-days
        with: {group: [sparsity, nsr, estimator], columns: *errors}
      icv-errors:
        stage: summarise
        in: icv-days
        with: {group: [sparsity, nsr, estimator, minutes], columns: *errors}
      levels:
        stage: summarise
        in: path.sessions
        with: {columns: [volatility = mean(true_volatility), jumps = mean(jumps)]}
    keep: [tripower-errors, kernel-errors, icv-errors, levels]

  tripower-cells:
    stage: montecarlo.summary
    in: mc.tripower-errors
    with:
      <<: &pooled {values: error, mean_square: square, count: days, stats: [me, rmse]}
      groups: [model, sparsity, nsr, scheme, subsampled, minutes]
  tripower-gains:
    stage: montecarlo.summary
    in: mc.tripower-errors
    with:
      <<: *pooled
      stats: [rmse]
      groups: [model, sparsity, nsr, scheme, subsampled, minutes]
      contrast: {column: scheme, baseline: business}
      average_over: [model, sparsity, nsr]
  icv-cells:
    stage: montecarlo.summary
    in: [mc.kernel-errors, mc.icv-errors]
    with: {<<: *pooled, groups: [model, sparsity, nsr, estimator, minutes]}
  icv-averages:
    stage: montecarlo.summary
    in: [mc.kernel-errors, mc.icv-errors]
    with:
      <<: *pooled
      stats: [rmse]
      groups: [model, sparsity, nsr, estimator, minutes]
      average_over: [model, sparsity, nsr]
  model-levels:
    stage: montecarlo.summary
    in: mc.levels
    with:
      values: [volatility, jumps]
      stats: [mean]
      groups: [model]
