# Section 6.1: for each asset and month, DIC chooses among Models 1 to 3, and Model 5 extracts the volatility.
nodes:
  # The assets trade in different zones, so from here on a block is known by its date and position.
  local-blocks: {stage: select, in: blocks, by: [symbol], with: {drop: [time]}}
  featured: {stage: pick, in: local-blocks, with: {prefer: [SPY, AAPL, CSI300]}}
  monthly: {stage: derive, in: featured, with: {columns: [month = year_month(date)]}}
  # An asset's place decides its tables. The figures show the paper's months, or else the first ones.
  months: {stage: distinct, in: monthly, with: {columns: [symbol, month]}}
  places: {stage: derive, in: months, with: {columns: [place = index(symbol)]}}
  shown:
    stage: derive
    in: places
    with:
      group: [symbol]
      columns:
        - in_paper = concat(symbol, ' ', month) in ['SPY 2015-11', 'AAPL 2017-08', 'CSI300 2020-01', 'CSI300 2020-08']
        - shown = if(any(in_paper), if(in_paper, cumsum(in_paper), 0), row_number())

  candidates:
    stage: estimate.spotvol
    in: monthly
    by: [symbol, month]
    matrix: {model: [1, 2, 3]}
    with:
      priors: "${priors}"
      monitor: deviance
      chains: 2
      warmup: 300
      band_draws: 0
      filter_particles: 0
      keep_draws: 0
      dic_particles: 64
      dic_draws: 40
  fit:
    stage: estimate.spotvol
    in: monthly
    by: [symbol, month]
    with: {model: 5, priors: "${priors}", dic_particles: 0}

  criteria: {stage: join, in: {left: candidates.summary, right: shown}, with: &by-month {on: [symbol, month]}}
  chosen:
    stage: derive
    in: criteria
    with:
      group: [symbol, month]
      columns:
        - lead = median(dic) - min(dic)
        - 'observed = at_min(model, observed_dic)'
        - paper_dic = dic - constant
        - paper_deviance = deviance - constant
      where: [dic == min(dic)]
  table-2:
    stage: tabulate
    in: chosen
    with: &chosen
      caption: Model selected for {symbol}
      where: [place == 1]
      rows: [month]
      values: [model, paper_dic, paper_deviance, pd, dic, lead, dic_mcse, observed]
      format: '%.1f'
      labels:
        month: Month
        model: Model
        paper_dic: DIC
        paper_deviance: '$D(\bar{\theta})$'
        pd: '$p_D$'
        dic: Full DIC
        lead: Lead
        dic_mcse: MC error
        observed: Observed-data choice
      notes:
        - The model with the least conditional DIC among Models 1 to 3. DIC and D are on the paper's scale; the full DIC has the density's constant.
          A lead of less than three times the MC error, or two standard errors of the difference, decides nothing.
  table-3: {stage: tabulate, in: chosen, with: {<<: *chosen, where: [place == 2]}}
  table-4: {stage: tabulate, in: chosen, with: {<<: *chosen, where: [place == 3]}}

  posterior: {stage: join, in: {left: fit.estimates, right: shown}, with: *by-month}
  table-5:
    stage: tabulate
    in: posterior
    with: &posterior
      caption: Posterior of the parameters of Model 5 for {symbol}
      where: [place == 1]
      rows: [month]
      columns: [name]
      labels: {month: Month, sigma: '$\sigma_e$'}
      notes: ['Posterior means, with posterior standard deviations in parentheses.']
  table-6: {stage: tabulate, in: posterior, with: {<<: *posterior, where: [place == 2]}}
  table-7: {stage: tabulate, in: posterior, with: {<<: *posterior, where: [place == 3]}}

  timeline: {stage: derive, in: fit.fitted, with: {group: [symbol, month], columns: [day = index(date) - 1 + position]}}
  volatility: {stage: join, in: {left: timeline, right: shown}, with: *by-month}
  figure-15:
    stage: plot
    in: volatility
    with: &volatility
      caption: Price and spot volatility of {symbol} in {month}
      where: [place == 1, shown == 1]
      columns: 1
      x: day
      x_axis: Trading days of {month}
      panels:
        - {title: '(a) {symbol}', y: log(close), color: black, size: 0.6, y_axis: Log price}
        - title: (b) Spot volatility
          y_axis: {label: Percent per day, log: true}
          layers:
            - y: ['if(variance > 0, 100 * sqrt(variance), missing)']
              color: lightgrey
              size: 0.4
              label: Fixed-k estimate
            - kind: band
              lower: 100 * exp(smoothed_lower / 2)
              upper: 100 * exp(smoothed_upper / 2)
              color: red
              label: 90% credible band
            - {y: 100 * exp(smoothed / 2), color: red, dash: solid, size: 0.6, label: Smoothed}
  figure-16: {stage: plot, in: volatility, with: {<<: *volatility, where: [place == 2, shown == 1]}}
  figure-17: {stage: plot, in: volatility, with: {<<: *volatility, where: [place == 3, shown == 1]}}
  figure-18: {stage: plot, in: volatility, with: {<<: *volatility, where: [place == 3, shown == 2]}}

  traces: {stage: join, in: {left: fit.draws, right: shown}, with: *by-month}
  figure-trace-1:
    stage: plot
    in: traces
    with: &trace
      caption: Draws of the parameters of Model 5 for {symbol} in {month}
      where: [place == 1, shown == 1]
      facet: [name]
      columns: 2
      x: draw
      y: value
      series: [chain]
      dash: solid
      size: 0.3
      x_axis: Sweep
      y_axis: Value
      labels: {sigma: '$\sigma_e$', chain: 'Chain {}'}
  figure-trace-2: {stage: plot, in: traces, with: {<<: *trace, where: [place == 2, shown == 1]}}
  figure-trace-3:
    stage: plot
    in: traces
    with: {<<: *trace, where: [place == 3, shown > 0, 'shown == min(2, max(shown))']}
