# How often the specification tests reject a true model at the 5 % level, with its parameters
# estimated on the first 6,060 of 9,092 durations. Use --profile full for rates worth reading.
name: test-sizes
title: Size of the specification tests for duration models
seed: 1
params: {reps: 5}
profiles:
  full: {reps: 500}

nodes:
  acd:
    stage: montecarlo
    with: {reps: "${reps}", block: 25}
    matrix: {model: [ACD]}
    body:
      draws: {stage: simulate.acd, with: {n: 9092, dist: weibull, gamma: 0.9, omega: 0.05, alpha: 0.07, beta: 0.88}}
      fit: {stage: estimate.acd, in: draws, with: {dist: weibull, train: 6060}}
      <<: &tests
        uniformity: {stage: test.pit, in: fit, matrix: {test: [{label: Chi-square of the transforms}]}}
        independence:
          stage: test.ljung_box
          in: fit
          matrix:
            test:
              - {label: Ljung-Box of the transforms, column: pit}
              - {label: "Ljung-Box of the transforms, adjusted", column: pit, adjust: true}
              - {label: Ljung-Box of the residuals, column: residual}
              - {label: "Ljung-Box of the residuals, adjusted", column: residual, adjust: true}
        distance:
          stage: test.fernandes_grammig
          in: fit
          matrix:
            test:
              - {label: Fernandes-Grammig, scale: residual}
              - {label: Fernandes-Grammig on the transforms, scale: pit}
              - {label: Fernandes-Grammig with the printed variance, variance_factor: 1}
        p-values: {stage: select, in: [uniformity, independence, distance], with: {columns: [test, sample, p_value]}}
  msacd:
    stage: montecarlo
    with: {reps: "${reps}", block: 25}
    matrix: {model: [MS-ACD]}
    body:
      draws:
        stage: simulate.msacd
        with:
          n: 9092
          regimes:
            - {omega: -0.021, alpha: 0.02, beta: 0.965, kappa: 2.2, sigma2: 1.3, next: [0.33, 0.67]}
            - {omega: 0.07, alpha: 0.053, beta: 0.884, kappa: 1.4, sigma2: 0.35, next: [0.26, 0.74]}
      fit: {stage: estimate.msacd, in: draws, with: {train: 6060, starts: 2}}
      <<: *tests

  rates:
    stage: summarise
    in: [acd.p-values, msacd.p-values]
    with:
      group: [model, test, sample]
      columns: [value = 100 * mean(p_value < 0.05), se = sqrt(value * (100 - value) / count(p_value))]
  table-sizes:
    stage: tabulate
    in: rates
    with:
      caption: Rejections of a true model at the 5 % level, in percent of ${reps} samples
      rows: [test]
      columns: [model, sample]
      beside: true
      format: '%.1f'
      labels: {test: Test, in: In sample, out: Out of sample}
      notes: [Monte Carlo standard errors in parentheses.]
