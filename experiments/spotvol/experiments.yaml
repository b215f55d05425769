# Sections 5.1 to 5.6 and C.1: one month from each process, fitted by its own model.
nodes:
  experiments:
    stage: montecarlo
    with: {reps: 1}
    matrix:
      experiment:
        - &first {label: one, dgp: 1, kappa_h: 0.2, sigma_h: 0.4, b: 0.4}
        - {<<: *first, label: two, dgp: 2}
        - {<<: *first, label: strong, dgp: 3}
        - {<<: *first, label: weak, dgp: 3, b: 0.8}
        - {<<: *first, label: four, dgp: 4}
        - {<<: *first, label: five, dgp: 5}
        - {<<: *first, label: six, dgp: 6}
        - {<<: *first, label: fast, kappa_h: 0.5, sigma_h: 1.6}
    body:
      sample:
        stage: simulate.spotvol
        with:
          dgp: "${experiment.dgp}"
          kappa_h: "${experiment.kappa_h}"
          sigma_h: "${experiment.sigma_h}"
          b: "${experiment.b}"
          mu_h: -5
          kappa: 0.0025
          mu_eta: 0.8
          sigma_eta: 1.2
          rate: 0.004
          alpha: 0.8
          beta: 0.1
      estimates: {stage: estimate.fixedk, in: sample, with: {k: 5, truncate: 0, average: [log_variance]}}
      fit:
        stage: estimate.spotvol
        in: {blocks: estimates.blocks, announcements: sample.announcements}
        with: {model: "${experiment.dgp}", priors: "${priors}", dic_particles: 0}
      path: {stage: derive, in: fit.fitted, with: {columns: [day = index(date) - 1 + position]}}
      # What the process implies for the model's parameters (equation 30).
      draws:
        stage: derive
        in: fit.draws
        with:
          columns:
            - step = 1 - ${experiment.kappa_h} / 390
            - truth = if(name == 'phi', step ^ 5, name == 'sigma', ${experiment.sigma_h} * sqrt((1 - step ^ 10) / (1 - step ^ 2) / 390),
              name == 'mu', -5, name == 'kappa', 0.0025, name == 'mu_eta', 0.8, name == 'sigma_eta', 1.2,
              name == 'b', ${experiment.b}, name == 'alpha', 0.8, 0.1)
    keep: [path, draws]

  figure-1:
    stage: plot
    in: experiments.draws
    with: &posterior
      caption: Posterior of the parameters of Model 1
      where: [experiment == 'one']
      facet: [name]
      columns: 3
      layers:
        - {kind: histogram, x: value, scale: density, bins: 40, color: sky}
        - {kind: vline, x: mean(value), color: red, dash: dashed, label: Posterior mean}
        - {kind: vline, x: first(truth), color: black, dash: solid, label: True value}
      x_axis: Value
      y_axis: Density
      labels: {sigma: '$\sigma_e$'}
      notes:
        - 'The default prior has almost no mass below $\sigma_e$ = 0.05; where the true value is smaller it pulls $\sigma_e$ up and $\phi$ down.'
  figure-4:
    stage: plot
    in: experiments.draws
    with: {<<: *posterior, where: [experiment == 'two'], caption: Posterior of the parameters of Model 2}
  figure-6:
    stage: plot
    in: experiments.draws
    with:
      <<: *posterior
      where: [experiment == 'strong']
      columns: 2
      caption: Posterior of the parameters of Model 3 with a strong diurnal pattern
  figure-7:
    stage: plot
    in: experiments.draws
    with:
      <<: *posterior
      where: [experiment == 'weak']
      columns: 2
      caption: Posterior of the parameters of Model 3 with a weak diurnal pattern
  figure-9:
    stage: plot
    in: experiments.draws
    with: {<<: *posterior, where: [experiment == 'four'], caption: Posterior of the parameters of Model 4}
  figure-11:
    stage: plot
    in: experiments.draws
    with: {<<: *posterior, where: [experiment == 'five'], caption: Posterior of the parameters of Model 5}
  figure-13:
    stage: plot
    in: experiments.draws
    with: {<<: *posterior, where: [experiment == 'six'], caption: Posterior of the parameters of Model 6}
  figure-c1:
    stage: plot
    in: experiments.draws
    with:
      <<: *posterior
      where: [experiment == 'fast']
      caption: 'Posterior of the parameters of Model 1 with $\kappa_h$ = 0.5 and $\sigma_h$ = 1.6'

  figure-2:
    stage: plot
    in: experiments.path
    with: &path
      caption: Estimated, smoothed and true log variance in Experiment 1
      where: [experiment == 'one']
      x: day
      layers:
        - &raw {y: log(variance), color: lightgrey, size: 0.4, label: Fixed-k estimate}
        - {kind: band, lower: smoothed_lower, upper: smoothed_upper, color: blue, label: 90% credible band}
        - &truth {y: log_variance, color: red, dash: solid, size: 0.7, label: True}
        - {y: smoothed, color: blue, dash: solid, size: 0.7, label: Smoothed}
      x_axis: Trading days
      y_axis: Log of the variance per day
  figure-3:
    stage: plot
    in: experiments.path
    with:
      caption: The error of the fixed-k estimate in Experiment 1, and the scaled chi-square law of equation 17
      where: [experiment == 'one']
      columns: 1
      panels:
        - title: (a) Estimate and truth
          x: day
          layers: [*raw, *truth]
          x_axis: Trading days
          y_axis: Log of the variance per day
        - title: (b) Their ratio
          x: variance / exp(log_variance)
          layers:
            - {kind: histogram, scale: density, bins: 50, color: sky}
            - y: ['5 * dchisq(5 * variance / exp(log_variance), 5)']
              color: black
              dash: solid
              label: 'Density of $\chi^2_5$ / 5'
          x_axis: Estimated over true variance
          y_axis: Density
  figure-5:
    stage: plot
    in: experiments.path
    with:
      <<: *path
      where: [experiment == 'two']
      caption: 'Estimated, smoothed and true log variance in Experiment 2'
  figure-8:
    stage: plot
    in: experiments.path
    with:
      <<: *path
      caption: Estimated, smoothed and true log variance in Experiment 3
      where: ["experiment in ['strong', 'weak']"]
      facet: [experiment]
      columns: 1
      labels: {strong: (a) b = 0.4, weak: (b) b = 0.8}
  figure-10:
    stage: plot
    in: experiments.path
    with:
      <<: *path
      where: [experiment == 'four']
      caption: 'Estimated, smoothed and true log variance in Experiment 4'
  figure-12:
    stage: plot
    in: experiments.path
    with:
      <<: *path
      where: [experiment == 'five']
      caption: 'Estimated, smoothed and true log variance in Experiment 5'
  figure-14:
    stage: plot
    in: experiments.path
    with:
      <<: *path
      where: [experiment == 'six']
      caption: 'Estimated, smoothed and true log variance in Experiment 6'

  errors:
    stage: summarise
    in: experiments.path
    with:
      group: [experiment]
      columns:
        - raw = rms(log(variance) - log_variance)
        - filtered = rms(filtered - log_variance)
        - smoothed = rms(smoothed - log_variance)
        - raw_cover = 100 * mean(lower < exp(log_variance) and exp(log_variance) < upper)
        - filtered_cover = 100 * mean(filtered_lower < log_variance and log_variance < filtered_upper)
        - smoothed_cover = 100 * mean(smoothed_lower < log_variance and log_variance < smoothed_upper)
  table-accuracy:
    stage: tabulate
    in: errors
    with:
      caption: Accuracy of the log variance in one month of each experiment
      parts:
        - {title: Root mean squared error, rows: [experiment], values: [raw, filtered, smoothed], format: '%.3f'}
        - title: 'Coverage of 90% intervals, in percent'
          rows: [experiment]
          values: [raw_cover, filtered_cover, smoothed_cover]
          format: '%.1f'
      labels:
        experiment: Experiment
        one: '1'
        two: '2'
        strong: '3, b = 0.4'
        weak: '3, b = 0.8'
        four: '4'
        five: '5'
        six: '6'
        fast: C.1
        raw: Fixed-k
        filtered: Filtered
        smoothed: Smoothed
        raw_cover: Fixed-k
        filtered_cover: Filtered
        smoothed_cover: Smoothed
