# Section 4: six MS(2)-ACI(1,1) models, each fitted to 1,000 durations with the regimes hidden and known.
# The paper starts at alpha 0, beta 0.5 and even odds, which are the defaults, but does not give its starts
# for w. Table 1 starts half a unit outside the true values; table-starts tries others.
params:
  easy_specifications:
    - &spec1
      label: 1
      dist: exponential
      truth: {<<: &dynamics {alpha1: 0.05, alpha2: 0.1, beta1: 0.8, beta2: 0.95}, w1: 0, w2: -5, p11: 0.5, p22: 0.5}
      near: {w1: 0.5, w2: -5.5}
    - &spec2
      label: 2
      dist: exponential
      truth: {<<: *dynamics, w1: 0, w2: -3, p11: 0.5, p22: 0.5}
      near: {w1: 0.5, w2: -3.5}
    - &spec3
      label: 3
      dist: exponential
      truth: {<<: *dynamics, w1: 0, w2: -3, p11: 0.9, p22: 0.9}
      near: {w1: 0.5, w2: -3.5}
  weak_specifications:
    - &spec4
      label: 4
      dist: exponential
      truth: {<<: *dynamics, w1: 0, w2: -1, p11: 0.5, p22: 0.5}
      near: {w1: 0.5, w2: -1.5}
      far: {w1: 2, w2: -3}
    - &spec5
      label: 5
      dist: exponential
      truth: {<<: *dynamics, w1: 0, w2: 0, p11: 0.9, p22: 0.9}
      near: {w1: 0.5, w2: -0.5}
      far: {w1: 2, w2: -2}
    - &spec6
      label: 6
      dist: weibull
      truth: {<<: *dynamics, w1: 0, w2: -1, a1: 1, a2: 2, p11: 0.5, p22: 0.5}
      near: {w1: 0.5, w2: -1.5}
      far: {w1: 2, w2: -3}
nodes:
  mc:
    stage: montecarlo
    with: {reps: "${reps}", block: 10}
    matrix: {spec: [*spec1, *spec2, *spec3, *spec4, *spec5, *spec6]}
    body:
      sim: &sim {stage: simulate.msaci, with: {n: 1000, dist: "${spec.dist}", parameters: "${spec.truth}"}}
      est:
        stage: estimate.msaci
        in: sim
        matrix: {model: [{label: incomplete, known: ""}, {label: complete, known: true_regime}]}
        with:
          dist: "${spec.dist}"
          start: "${spec.near}"
          labels: start
          min_alpha: -1
          min_beta: "${min_beta}"
      errors: &errors {stage: join, in: {left: est.estimates, right: sim.truth}, with: {on: [name]}}
      sor:
        stage: select
        in: est.summary
        with: {where: ["model == 'incomplete'"], columns: [model, "name = 'sor'", sor]}
    keep: [errors, sor]

  error-cells:
    stage: montecarlo.summary
    in: mc.errors
    with: {values: value, truth: truth, groups: [model, spec, name], stats: [bias, rmse]}
  sor-cells:
    stage: montecarlo.summary
    in: mc.sor
    with: {values: sor, groups: [model, spec, name], stats: [mean, sd]}
  true-values:
    stage: summarise
    in: mc.errors
    with: {group: [model, spec, name], columns: ["stat = 'truth'", value = first(truth)]}
  rmse-ratios:
    stage: summarise
    in: error-cells
    with:
      where: ["stat == 'rmse'"]
      group: [spec, name]
      columns: ["ratio = sum(if(model == 'incomplete', value, 0)) / sum(if(model == 'complete', value, 0))"]
  table-1:
    stage: tabulate
    in: [true-values, error-cells, sor-cells, rmse-ratios]
    with:
      caption: Bias and RMSE of MS(2)-ACI(1,1) estimates from 1,000 durations, in ${reps} replications
      format: '%.4f'
      parts:
        - title: Regimes hidden
          where: ["model == 'incomplete'", "name != 'sor'"]
          rows: [spec, stat]
          columns: [name]
          values: [value]
        - {title: Regimes known, where: ["model == 'complete'"], rows: [spec, stat], columns: [name], values: [value]}
        - title: 'RMSE with regimes hidden, over that with regimes known'
          where: [not is_missing(ratio)]
          rows: [spec]
          columns: [name]
          values: [ratio]
        - {title: Significance of regimes, where: ["name == 'sor'"], rows: [stat], columns: [spec], values: [value]}
      order: &order {name: [alpha1, alpha2, beta1, beta2, w1, w2, a1, a2, p11, p22]}
      labels: &labels
        spec: Spec.
        stat: ''
        truth: True value
        bias: Bias
        rmse: RMSE
        mean: Mean
        sd: Std. dev.
        alpha1: '$\alpha_1(1)$'
        alpha2: '$\alpha_1(2)$'
        beta1: '$\beta_1(1)$'
        beta2: '$\beta_1(2)$'
        w1: '$w(1)$'
        w2: '$w(2)$'
        a1: '$a(1)$'
        a2: '$a(2)$'
        p11: '$\pi_{11}$'
        p22: '$\pi_{22}$'
      notes: ['Specifications 1 to 5 have exponential baselines. Fits start at $w(1) + 0.5$ and $w(2) - 0.5$.']
  replication-1:
    stage: compare
    in: [error-cells, sor-cells]
    with:
      published: published.csv
      table: "1"
      columns: {param: name}
      rules:
        - match: {model: incomplete, spec: [4, 5, 6]}
          when: differs
          note: >-
            The regimes are weakly identified, and the estimates depend on the start (see table-starts).
            The paper gives no values for its starts of w. None of our three gives its biases in specifications 4 and 5.
        - match: {spec: [1, 2, 3], param: sor, stat: mean}
          when: differs
          note: The gap is small, but this mean is very precise. Ours follows the most probable path, as section 3.2 says; the cause is not known.

  # How often do 95 % intervals hold the truth?
  intervals: {stage: filter, in: mc.errors, with: {where: [not is_missing(se)]}}
  coverage-cells:
    stage: montecarlo.summary
    in: intervals
    with: {values: value, truth: truth, se: se, groups: [model, spec, name], stats: [coverage]}
  table-coverage:
    stage: tabulate
    in: coverage-cells
    with:
      caption: Coverage of 95 % intervals in the replications of Table 1
      panels: [model]
      rows: [spec, values]
      columns: [name]
      values:
        - {value: coverage = value, label: Coverage, format: '%.3f', se: mcse}
        - {value: observations, label: Intervals}
      order: *order
      labels: {<<: *labels, incomplete: "Regimes hidden, standard errors by Louis's identity", complete: Regimes known}
      notes:
        - Of ${reps} replications, those with an estimate on a bound or not identified give no interval for it,
          and their other intervals take it as known.

  # How do the weakly identified specifications depend on the start?
  mc-starts:
    stage: montecarlo
    with: {reps: "${start_reps}", block: 1}
    matrix: {spec: "${weak_specifications}"}
    body:
      sim: *sim
      est:
        stage: estimate.msaci
        in: sim
        matrix:
          from:
            - {label: near, start: "${spec.near}"}
            - {label: far, start: "${spec.far}"}
            - {label: truth, start: "${spec.truth}"}
        with: {dist: "${spec.dist}", labels: start, min_alpha: -1, min_beta: "${min_beta}"}
      errors: *errors
      quality: {stage: select, in: est.summary, with: {columns: [from, sor, shortfall = max(loglik) - loglik]}}
    keep: [errors, quality]
  start-cells:
    stage: montecarlo.summary
    in: mc-starts.errors
    with: {values: value, truth: truth, groups: [spec, from, name], stats: [bias, rmse]}
  start-quality:
    stage: montecarlo.summary
    in: mc-starts.quality
    with: {values: [sor, shortfall], groups: [spec, from], stats: [mean]}
  table-starts:
    stage: tabulate
    in: [start-cells, start-quality]
    with:
      caption: Specifications 4 to 6 with regimes hidden, from three starts on the same ${start_reps} samples
      format: '%.4f'
      parts:
        - {where: ["stat != 'mean'"], rows: [spec, from, stat], columns: [name], values: [value]}
        - title: Means
          where: ["stat == 'mean'"]
          rows: [spec, from]
          columns: [variable]
          values: [value]
          se: mcse
          beside: true
      order: *order
      labels:
        <<: *labels
        from: Start
        near: Near
        far: Far
        truth: Truth
        sor: SoR
        shortfall: Log-likelihood below the best start
      notes:
        - 'Near is $w(1) + 0.5$ and $w(2) - 0.5$, as in Table 1. Far is $w(1) + 2$ and $w(2) - 2$. Truth starts every parameter at its true value.'
