# Section 5: does the direction of a trade depend on the regime?
nodes:
  signed: {stage: require, in: total.fitted, with: {columns: [sign], reason: needs the direction of trades}}
  # Equations (26) and (27). Trades of unknown direction are left out.
  classified:
    stage: select
    in: signed
    with:
      where: [sign != 0]
      columns: [symbol, start, clock, b = sign > 0, xi1 = smoothed_1, xi2 = smoothed_2, xi3 = smoothed_3]
  regressors:
    stage: derive
    in: classified
    with:
      columns:
        - h = 6.283185307179586 * (clock - min(start)) / (max(clock) - min(start))
        - cos_h = cos(h)
        - sin_h = sin(h)
        - r21 = log(max(xi2, 1e-12) / max(xi1, 1e-12))
        - r23 = log(max(xi2, 1e-12) / max(xi3, 1e-12))
        - b1 = lag(b, 1)
        - b2 = lag(b, 2)
        - b3 = lag(b, 3)
        - b4 = lag(b, 4)
        - b5 = lag(b, 5)
  probit:
    stage: estimate.probit
    in: regressors
    matrix:
      probit:
        - {label: Model 1, regressors: [xi1, xi2]}
        - {label: Model 2, regressors: [xi1, xi3]}
        - {label: Model 3, regressors: [xi2, xi3]}
        - {label: Model 4, regressors: [xi1, xi2, cos_h, sin_h]}
        - {label: Model 5, regressors: [xi1, xi3, cos_h, sin_h]}
        - {label: Model 6, regressors: [xi2, xi3, cos_h, sin_h]}
        - {label: Model 7, regressors: [xi2, xi3, cos_h, sin_h, b1, b2, b3, b4, b5]}
        - {label: Model 8, regressors: [r21, r23]}
        - {label: Model 9, regressors: [r21, r23, cos_h, sin_h]}
        - {label: Model 10, regressors: [r21, r23, cos_h, sin_h, b1, b2, b3, b4, b5]}
    with: {column: b}

  # Model 10's index rises with ln xi_j by these weights. The regime in the middle is the one with no news.
  ratio-weights:
    stage: summarise
    in: probit.estimates
    with:
      where: ["probit == 'Model 10'"]
      group: [symbol]
      columns: ["on_21 = sum(if(name == 'r21', value, 0))", "on_23 = sum(if(name == 'r23', value, 0))"]
  regime-weights: {stage: join, in: {left: total.regimes, right: ratio-weights}, with: {on: [symbol]}}
  news:
    stage: derive
    in: regime-weights
    with:
      columns:
        - weight = if(regime == 1, -on_21, regime == 2, on_21 + on_23, -on_23)
        - news = if(weight == max(weight), 'good', weight == min(weight), 'bad', 'none')
        - informed = if(news == 'none', 1 - ergodic, missing)
