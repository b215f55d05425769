# Sections 5.7 and C.2: does DIC pick the model that made the data? The paper has one sample
# for each cell. We draw many, so that a published cell can be held against their spread.
nodes:
  mc-table-1:
    stage: montecarlo
    with: {reps: "${reps}", block: 2}
    matrix:
      dgp:
        - {label: 1, number: 1, models: [1, 2, 3]}
        - {label: 2, number: 2, models: [1, 2, 3]}
        - {label: 3, number: 3, models: [1, 2, 3]}
        - {label: 4, number: 4, models: [1, 2, 3, 4]}
    body:
      # The rates are those of Remark 5.3 and Table C.1, not of sections 5.2 and 5.4.
      sample: {stage: simulate.spotvol, with: {dgp: "${dgp.number}", kappa: 0.013, rate: 0.013}}
      estimates: &estimates {stage: estimate.fixedk, in: sample, with: {truncate: 0}}
      fit:
        stage: estimate.spotvol
        in: &fit-in {blocks: estimates.blocks, announcements: sample.announcements}
        matrix: {model: "${dgp.models}"}
        with: &for-dic
          priors: "${priors}"
          monitor: deviance
          chains: 2
          warmup: 120
          min_draws: 200
          min_ess: 100
          max_rhat: 1.05
          band_draws: 0
          filter_particles: 0
          keep_draws: 0
          dic_particles: 64
          dic_draws: 32
    keep: [fit.summary]
  mc-table-c1:
    stage: montecarlo
    with: {reps: "${appendix_reps}", block: 2}
    matrix: {rate: [0.0064, 0.004, 0.001, 0.0006]}
    body:
      sample: {stage: simulate.spotvol, with: {dgp: 4, rate: "${rate}"}}
      estimates: *estimates
      fit: {stage: estimate.spotvol, in: *fit-in, matrix: {model: [1, 2, 3, 4]}, with: {<<: *for-dic, dic_particles: 0}}
    keep: [fit.summary]
  mc-table-c2:
    stage: montecarlo
    with: {reps: "${appendix_reps}", block: 2}
    matrix:
      jumps:
        - {label: '0.0064; 2', kappa: 0.0064, mu_eta: 2}
        - {label: '0.004; 2.6', kappa: 0.004, mu_eta: 2.6}
        - {label: '0.001; 2.6', kappa: 0.001, mu_eta: 2.6}
    body:
      sample: {stage: simulate.spotvol, with: {dgp: 2, kappa: "${jumps.kappa}", mu_eta: "${jumps.mu_eta}"}}
      estimates: *estimates
      fit: {stage: estimate.spotvol, in: *fit-in, matrix: {model: [1, 2, 3]}, with: {<<: *for-dic, dic_particles: 0}}
    keep: [fit.summary]

  # The first columns of Tables C.1 and C.2 are DGPs 4 and 2 of Table 1.
  daily-news: {stage: derive, in: mc-table-1.fit.summary, with: {columns: [rate = 0.013], where: [dgp == 4]}}
  daily-jumps: {stage: derive, in: mc-table-1.fit.summary, with: {columns: ["jumps = '0.013; 0.8'"], where: [dgp == 2]}}

  # The paper's deviances leave out the density's constant.
  scaled-1:
    stage: derive
    in: mc-table-1.fit.summary
    with:
      columns: [full_dic = dic, full_deviance = deviance, dic = dic - constant, deviance = deviance - constant]
  scaled-c1:
    stage: derive
    in: [daily-news, mc-table-c1.fit.summary]
    with: &papers-scale {columns: [dic = dic - constant, deviance = deviance - constant]}
  scaled-c2: {stage: derive, in: [daily-jumps, mc-table-c2.fit.summary], with: *papers-scale}
  cells-1:
    stage: montecarlo.summary
    in: scaled-1
    with:
      groups: [dgp, model]
      stats: [mean]
      values: [dic, deviance, pd, full_dic, full_deviance, observed_dic, observed_deviance, observed_pd]
  cells-c1:
    stage: montecarlo.summary
    in: scaled-c1
    with: {groups: [rate, model], stats: [mean], values: [dic, deviance, pd]}
  cells-c2:
    stage: montecarlo.summary
    in: scaled-c2
    with: {groups: [jumps, model], stats: [mean], values: [dic, deviance, pd]}

  table-1:
    stage: tabulate
    in: cells-1
    with:
      caption: Deviance information criteria of Models 1 to 4
      parts:
        - &part
          title: Conditional likelihood, on the paper's scale
          where: ["variable in ['dic', 'deviance', 'pd']"]
          rows: [model]
          columns: [dgp, variable]
          group: [dgp, variable]
          <<: &cells
            format: '%.1f'
            se: mcse * sqrt(reps)
            bold: ends_with(variable, 'dic') and value == min(value)
        - <<: *part
          title: 'Conditional likelihood, with its constant'
          where: ["variable in ['full_dic', 'full_deviance']"]
        - <<: *part
          title: 'Observed-data likelihood, from the particle filter'
          where: ["starts_with(variable, 'observed')"]
      labels: &labels
        dgp: 'DGP {}'
        model: 'Model {}'
        rate: 'Rate {}'
        jumps: '$\kappa$; $\mu_\eta$ = {}'
        dic: DIC
        full_dic: DIC
        observed_dic: DIC
        pd: '$p_D$'
        observed_pd: '$p_D$'
        deviance: '$D(\bar{\theta})$'
        full_deviance: '$D(\bar{\theta})$'
        observed_deviance: '$D(\bar{\theta})$'
      notes: &notes
        - Means over samples of 1,716 blocks, with the standard deviation of one sample in parentheses. The least DIC is bold.
        - The paper's scale leaves out the density's constant, 6,924.2.
  table-c1:
    stage: tabulate
    in: cells-c1
    with:
      <<: *cells
      caption: DIC on DGP 4 as announcements become rarer
      panels: [rate]
      rows: [model]
      columns: [variable]
      group: [rate, variable]
      labels: *labels
      notes: *notes
  table-c2:
    stage: tabulate
    in: cells-c2
    with:
      <<: *cells
      caption: DIC on DGP 2 as jumps become rarer and larger
      panels: [jumps]
      rows: [model]
      columns: [variable]
      group: [jumps, variable]
      labels: *labels
      notes: *notes

  replication-1:
    stage: compare
    in: cells-1
    with:
      published: published.csv
      table: "1"
      published_reps: 1
      columns: {stat: variable}
      rules:
        - match: {dgp: 2, model: [1, 3]}
          when: [differs]
          note: >-
            The published cell is not what this model's posterior gives. A likely cause is that the paper's sampler sticks: after a
            jump the proposal of Remark 4.1 overshoots and is never accepted. From a flat path it gave us a deviance in the
            tens of thousands. The paper does not state its start.
        - &unreported-priors
          match: {model: [2, 4], stat: pd}
          when: [differs]
          note: >-
            pD depends on priors that the paper does not give. Its Models 2 and 4 have a pD about 15 above Model 1's even on a
            sample with no jump or announcement (Table C.1, rate 0.0006), where ours match Model 1's; why is not known.
  replication-c1:
    stage: compare
    in: cells-c1
    with:
      published: published.csv
      table: c1
      published_reps: 1
      columns: {stat: variable}
      rules: [*unreported-priors]

  picks:
    stage: derive
    in: mc-table-1.fit.summary
    with:
      group: [dgp, rep]
      columns: ['conditional = if(dic == min(dic), 100, 0)', 'observed = if(observed_dic == min(observed_dic), 100, 0)']
  pick-rates:
    stage: montecarlo.summary
    in: picks
    with: {groups: [dgp, model], stats: [mean], values: [conditional, observed]}
  table-selection:
    stage: tabulate
    in: pick-rates
    with:
      caption: How often each DIC picks each model, in percent of samples
      rows: [model]
      columns: [variable, dgp]
      format: '%.0f'
      se: mcse
      bold: model == dgp
      labels:
        dgp: 'DGP {}'
        model: 'Model {}'
        conditional: Conditional likelihood
        observed: Observed-data likelihood
      notes:
        - The true model is bold. Monte Carlo standard errors are in parentheses.
        - Models 2 and 3 contain Model 1, so on DGP 1 the criteria differ by about as much as their own simulation error.
