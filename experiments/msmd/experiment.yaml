# Chen, Diebold and Schorfheide (2013), "A Markov-switching multifractal inter-trade
# duration model, with application to US equities", Journal of Econometrics 177.
name: msmd
title: Markov-switching multifractal durations (Chen, Diebold and Schorfheide 2013)
seed: 1
include: [../common/prepare.yaml, stand-in.yaml, tables.yaml, figures-featured.yaml, figures-firms.yaml]
params:
  firms: [AA, BA, BAC, C, DOW, QCOM, WFC, XRX]   # of the stand-in
  featured: C          # if the data lack it, their first symbol
  hours: "10:00-16:00"
  kbar: [3, 4, 5, 6, 7]
  preferred: 7         # the one of kbar that is compared with the ACD model
  starts: null         # sets of starting points; by default 1
  effort: null         # another name for starts
  horizons: [1, 5, 20]
  lags: 200            # of the autocorrelation figures
  residual: filtered_residual   # footnote 24; `residual` is the predictive one
profiles:
  full:
    firms: [AA, ABT, AXP, BA, BAC, C, CSCO, DELL, DOW, F, GE, HD, IBM, INTC, JNJ, KO, MCD, MRK, MSFT, QCOM, T, TXN, WFC, WMT, XRX]

nodes:
  # Section 5.1: durations between trades of one day, less the calendar effects.
  durations: {stage: sample.durations, in: cleaned, with: {event: trade}}
  enough:
    stage: require
    in: durations
    by: [symbol]
    with: {that: [count(duration) >= 200], reason: needs 200 durations}
  calendar:
    stage: deseasonalize.dummies
    in: {durations: enough, sessions: durations.sessions}
    with: {width: 30m, log: true}
  adjusted: {stage: select, in: calendar, by: [symbol], with: {columns: [symbol, time, duration, adjusted]}}
  autocorrelations: {stage: estimate.acf, in: adjusted, with: {column: adjusted, lags: "${lags}"}}
  described:
    stage: summarise
    in: calendar
    by: [symbol]
    with:
      columns:
        - mean = mean(adjusted)
        - median = median(adjusted)
        - max = max(adjusted)
        - min = min(adjusted)
        - sd = sd(adjusted)
        - skewness = skewness(adjusted)
        - kurtosis = kurtosis(adjusted)
        - dispersion = sd / mean
        - n = count(adjusted)
        # Forecasts start after 10,000 durations, or the last thousand that leaves over 1,000.
        - n0 = if(n > 2000, int(min(10000, 1000 * floor((n - 1001) / 1000))), missing)
        - days = count_distinct(date)
  featured: {stage: pick, in: described, with: {prefer: ["${featured}"]}}

  # Section 5.2: maximum likelihood.
  msmd:
    stage: estimate.msmd
    in: adjusted
    matrix: {kbar: "${kbar}"}
    with: {starts: "${starts}", effort: "${effort}"}
  acd: {stage: estimate.acd, in: adjusted, with: {mean: linear, dist: exponential, p: 1, q: 1}}
  estimates: {stage: filter, in: msmd.estimates, with: {where: ["kbar == ${preferred}"]}}
  renewals: {stage: filter, in: msmd.renewals, with: {where: ["kbar == ${preferred}"]}}

  # Section 5.3: fit, by the BIC of footnote 23 and by the residuals' autocorrelation.
  msmd-summary:
    stage: derive
    in: msmd.summary
    with: {columns: ["model = 'MSMD(${preferred})'"], where: ["kbar == ${preferred}"]}
  acd-summary: {stage: derive, in: acd.summary, with: {columns: ["model = 'ACD(1,1)'"]}}
  criteria:
    stage: select
    in: [msmd-summary, acd-summary]
    with: {columns: [symbol, model, ln_l = loglik, criterion = loglik - parameters * log(n) / 2]}
  msmd-residuals:
    stage: select
    in: msmd.fitted
    by: [symbol]
    with: {columns: [symbol, "residual = ${residual}"], where: ["kbar == ${preferred}"]}
  msmd-ljung-box:
    stage: test.ljung_box
    in: {fitted: msmd-residuals}
    with: {lags: [40, 200], adjust: false}
  acd-ljung-box: {stage: test.ljung_box, in: {fitted: acd.fitted}, with: {lags: [40, 200], adjust: false}}

  # Section 5.3: forecasts with the parameters fixed on the first n0 durations.
  split: {stage: select, in: described, with: {columns: [symbol, train = n0]}}
  training: {stage: join, in: {left: adjusted, right: split}, by: [symbol], with: {on: [symbol]}}
  long-enough:
    stage: require
    in: training
    by: [symbol]
    with: {columns: [train], reason: needs more than 2000 durations}
  msmd-forecast:
    stage: estimate.msmd
    in: long-enough
    with: {kbar: "${preferred}", starts: "${starts}", effort: "${effort}", horizons: "${horizons}"}
  # With a negative coefficient the mean could turn negative out of sample.
  acd-forecast:
    stage: estimate.acd
    in: long-enough
    with: {mean: linear, dist: exponential, p: 1, q: 1, positive: true, horizons: "${horizons}"}
  msmd-errors:
    stage: summarise
    in: msmd-forecast.forecasts
    by: [symbol]
    with: {group: [horizon], columns: ["model = 'MSMD(${preferred})'", rmse = rms(error)]}
  acd-errors:
    stage: summarise
    in: acd-forecast.forecasts
    by: [symbol]
    with: {group: [horizon], columns: ["model = 'ACD(1,1)'", rmse = rms(error)]}

  # Section 3.4: a sample simulated from the featured firm's estimates.
  wide-estimates: {stage: pivot, in: estimates, with: {group: [symbol, kbar], names: [name], values: [value]}}
  calibration: {stage: join, in: {left: featured, right: wide-estimates}, with: {on: [symbol]}}
  illustration: {stage: simulate.msmd, in: calibration, with: {components: true}}
