# Hujer, Vuletic and Kokot (2002), "The Markov switching ACD model", Working Paper
# Series: Finance & Accounting 90, Goethe University Frankfurt.
name: msacd
title: The Markov-switching ACD model (Hujer, Vuletic and Kokot 2002)
seed: 1
include: [../common/prepare.yaml, stand-in.yaml, direction.yaml, tables.yaml, figures.yaml]
params:
  featured: BA          # if the data lack it, their first symbol
  merge: vwap           # section 4.1: trades that share a stamp become one
  train: 0.6666         # 6,060 of 9,092 durations
  regimes: [2, 3, 4]
  dist: burr
  starts: 8             # for each added regime
  bins: 20
  lags: 50
profiles:
  full: {starts: 24}

nodes:
  # Sections 4.1 and 4.2: trade durations, over a pattern chosen by cross-validation.
  all-durations: {stage: sample.durations, in: cleaned, with: {event: trade}}
  durations: {stage: pick, in: all-durations, with: {prefer: ["${featured}"]}}
  enough:
    stage: require
    in: durations
    with: {that: [count(duration) >= 500], reason: needs at least 500 durations}
  diurnal:
    stage: deseasonalize.polynomial
    in: {durations: enough, sessions: cleaned.sessions}
    with: {p: [1, 2, 3], max_q: 25}
  adjusted: {stage: select, in: diurnal, with: {columns: [symbol, time, duration, adjusted]}}

  # Section 4.3: log models fitted to the first two thirds. The paper's LACD(0,1) has no lagged mean.
  one-regime:
    stage: estimate.msacd
    in: adjusted
    matrix:
      regimes: [1]
      model: [{label: "LACD(0,1)", q: 0}, {label: "LACD(1,1)", q: 1}]
    with: {dist: "${dist}", train: "${train}"}
  switching:
    stage: estimate.msacd
    in: adjusted
    matrix:
      regimes: "${regimes}"
      model:
        - {label: "LACD(0,1) R", q: 0, variant: r}
        - {label: "LACD(0,1) SUR/UR", q: 0, variant: sur}
        - {label: "LACD(1,1) R", q: 1, variant: r}
        - {label: "LACD(1,1) SUR", q: 1, variant: sur}
        - {label: "LACD(1,1) UR", q: 1, variant: ur}
    with: {dist: "${dist}", train: "${train}", starts: "${starts}"}
  # The preferred model again, on all durations.
  total:
    stage: estimate.msacd
    in: diurnal
    matrix:
      regimes: [3]
      model: [{label: Total sample, q: 1, variant: sur}]
    with: {dist: "${dist}", starts: "${starts}"}

  # Section 3.6: specification tests, in and out of sample.
  fitted:
    stage: select
    in: [one-regime.fitted, switching.fitted, total.fitted]
    with: {columns: [symbol, regimes, model, sample, adjusted, mean, residual, pit]}
  summaries: {stage: stack, in: [one-regime.summary, switching.summary, total.summary]}
  densities: {stage: stack, in: [one-regime.density, switching.density, total.density]}
  uniformity:
    stage: test.pit
    in: fitted
    by: &fits [symbol, regimes, model, sample]
    with: {bins: "${bins}"}
  independence:
    stage: test.ljung_box
    in: {fitted: fitted, summary: summaries}
    by: *fits
    matrix: {column: [pit, residual]}
    with: {lags: "${lags}", adjust: true}
  distance: {stage: test.fernandes_grammig, in: {fitted: fitted, density: densities}, by: *fits}
  accuracy:
    stage: summarise
    in: fitted
    with: {group: *fits, columns: [mse = mean((adjusted - mean) ^ 2), mae = mean(abs(adjusted - mean))]}

  named-uniformity: {stage: derive, in: uniformity, with: {columns: ["test = 'chi2'"]}}
  named-independence: {stage: derive, in: independence, with: {columns: ["test = concat('lb_', column)"]}}
  named-distance: {stage: derive, in: distance, with: {columns: ["test = 'fg'"]}}
  tests:
    stage: pivot
    in: [named-uniformity, named-independence, named-distance]
    with: {group: *fits, names: [test], values: [statistic, p_value]}
  scores: {stage: join, in: {left: accuracy, right: tests}, with: {how: left, on: *fits}}
  evaluation: {stage: join, in: {left: scores, right: summaries}, with: {on: [symbol, regimes, model]}}
