# The tables of section 5, and those of the supplement that extend them.
nodes:
  models:
    stage: values
    with:
      columns: [model, process, parameters]
      rows:
        - [MD1, Heston, 'kappa 5, alpha 0.25, gamma 0.5, rho -0.5, mu 0.05']
        - [MD2, Heston, 'MD1 with alpha 0.04']
        - [MD3, 'Two factors, U-shaped day', 'kappa 0.6, 0.1; theta 0.09, 0.04; eta 0.2, 0.1; rho 0.9, -0.4']
        - [MD4, 'Deterministic, U-shaped day', '20 % rising to 30 % and back, with the U shape of MD3']
        - [MD5, Heston with jumps, 'MD1, with 0.5 jumps a day of mean 0.02 and s.d. 0.004']
  levels:
    stage: pivot
    in: model-levels
    with:
      group: [model]
      names: [variable]
      values: [value]
  described: {stage: join, in: {left: models, right: levels}, with: {on: [model]}}
  table-3:
    stage: tabulate
    in: described
    with:
      caption: The simulation models
      rows: [model, process, parameters]
      values:
        - {value: volatility, label: Volatility (%), format: '%.1f'}
        - {value: jumps, label: Jumps a day, format: '%.2f'}
      labels: {model: Model, process: Process, parameters: Parameters}
      notes:
        - 'The last two columns are means over ${reps} replications of 60 days. Volatility is annualised and leaves out jumps.'

  table-4:
    stage: tabulate
    in: tripower-cells
    with: &tripower
      caption: Errors of tripower variation in business time, with subsampling
      where: ["scheme == 'business'", subsampled]
      rows: [sparsity, nsr, model]
      columns: [stat, minutes]
      order: {sparsity: [5, 10, 20], nsr: [0.005, 0.01, 0.02]}
      labels: &labels
        sparsity: Sparsity (s)
        nsr: NSR (%)
        model: Model
        estimator: Estimator
        minutes: '{} min'
        stat: Error
        me: ME
        rmse: RMSE
      notes:
        - &errors ME and RMSE are the mean and root mean squared error of daily volatility, in annualised percent, over ${reps}
          replications of 60 days. Sparsity is the mean time between trades, and NSR the noise's variance over the day's.
        - &md4 MD4 has the intraday shape of MD3, because the paper does not print its own.
  table-s4:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'calendar'", not subsampled]
      caption: 'Errors of tripower variation in calendar time, without subsampling'
  table-s5:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'tick'", not subsampled]
      caption: 'Errors of tripower variation in tick time, without subsampling'
  table-s6:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'business'", not subsampled]
      caption: 'Errors of tripower variation in business time, without subsampling'
  table-s7:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'calendar'", subsampled]
      caption: 'Errors of tripower variation in calendar time, with subsampling'
  table-s8:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'tick'", subsampled]
      caption: 'Errors of tripower variation in tick time, with subsampling'
  table-s9:
    stage: tabulate
    in: tripower-cells
    with:
      <<: *tripower
      where: ["scheme == 'business'", subsampled]
      caption: 'Errors of tripower variation in business time, with subsampling'

  gains:
    stage: derive
    in: tripower-gains
    with: {columns: ["scheme = if(scheme == 'tick', 'tts', 'cts')"], where: [subsampled]}
  table-5:
    stage: tabulate
    in: gains
    with:
      caption: RMSE of subsampled tripower variation in calendar and tick time, less that in business time
      rows: [scheme, contrast]
      columns: [minutes]
      se: mcse
      labels:
        <<: *labels
        scheme: Scheme
        contrast: Difference
        cts: CTS
        tts: TTS
        diff: In points
        percent: In percent of BTS
      notes:
        - CTS, TTS and BTS are calendar, tick and business time. Points are those of annualised volatility in percent.
        - &averages Means over the five models, three sparsities and three levels of noise, with ${reps} replications of each.
        - *md4

  # The kernel has no sampling interval, and gets a column of its own.
  icv-shown:
    stage: derive
    in: icv-cells
    with:
      columns: [&interval "interval = if(is_missing(minutes), 'Ticks', concat(minutes, ' min'))"]
  table-6:
    stage: tabulate
    in: icv-shown
    with: &icv
      caption: Errors of the realized kernel and the ACD-ICV methods in model MD1
      where: ["model == 'MD1'"]
      rows: [sparsity, nsr, estimator]
      columns: [stat, interval]
      labels: *labels
      notes:
        - *errors
        - &methods RK is the realized kernel of all ticks. ME1 models price durations and takes the squared threshold as the variance of one.
          ME2 takes it from tripower variation. ME3 is ME2 on business-time durations.
  table-7:
    stage: tabulate
    in: icv-shown
    with:
      <<: *icv
      where: ["model == 'MD5'"]
      caption: Errors of the realized kernel and the ACD-ICV methods in model MD5
  table-s10:
    stage: tabulate
    in: icv-shown
    with:
      <<: *icv
      where: ["model == 'MD2'"]
      caption: Errors of the realized kernel and the ACD-ICV methods in model MD2
  table-s11:
    stage: tabulate
    in: icv-shown
    with:
      <<: *icv
      where: ["model == 'MD3'"]
      caption: Errors of the realized kernel and the ACD-ICV methods in model MD3
  table-s12:
    stage: tabulate
    in: icv-shown
    with:
      <<: *icv
      where: ["model == 'MD4'"]
      caption: Errors of the realized kernel and the ACD-ICV methods in model MD4
      notes: [*errors, *methods, *md4]

  averages-shown: {stage: derive, in: icv-averages, with: {columns: [*interval]}}
  table-8:
    stage: tabulate
    in: averages-shown
    with:
      caption: Mean RMSE of the realized kernel and the ACD-ICV methods, in annualised percent
      rows: [estimator]
      columns: [interval]
      se: mcse
      labels: *labels
      notes: [*averages, *methods, *md4]
