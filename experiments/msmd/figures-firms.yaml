# Section 5: all firms. A join with `highlight` marks the featured firm's rows.
nodes:
  highlight: {stage: select, in: featured, with: {columns: [symbol, featured = symbol]}}

  calendar-profiles:
    stage: join
    in: {left: calendar.coefficients, right: highlight}
    with: &marked {how: left, on: [symbol]}
  figure-8:
    stage: plot
    in: calendar-profiles
    with:
      caption: Intraday calendar effects of each firm
      x: hour * 3600
      y: value
      x_axis: {label: Time of day, format: clock}
      y_axis: 'Mean log duration (seconds)'
      layers: &bundle
        - {where: [is_missing(featured)], group: [symbol], color: grey, size: 0.6, label: Other firms}
        - &bold {where: [not is_missing(featured)], series: [featured], color: black, size: 2}

  dispersions: {stage: join, in: {left: described, right: highlight}, with: *marked}
  figure-9:
    stage: plot
    in: dispersions
    with:
      caption: Coefficients of variation across firms
      x: dispersion
      x_axis: Standard deviation over mean
      y_axis: Firms
      layers: &histogram
        - {kind: histogram, bins: 9, color: sky}
        - {kind: vline, where: [not is_missing(featured)], series: [featured], color: black, size: 1.5}

  autocorrelation-profiles: {stage: join, in: {left: autocorrelations, right: highlight}, with: *marked}
  figure-10:
    stage: plot
    in: autocorrelation-profiles
    with:
      caption: Autocorrelations of each firm's durations
      x: lag
      y: acf
      x_axis: Lag (trades)
      y_axis: Autocorrelation
      layers: *bundle

  differentials:
    stage: derive
    in: msmd.summary
    with:
      group: [symbol]
      columns: ["differential = loglik - max(if(kbar == ${preferred}, loglik, missing))"]
  fit-profiles: {stage: join, in: {left: differentials, right: highlight}, with: *marked}
  figure-11:
    stage: plot
    in: fit-profiles
    with:
      caption: Each firm's log-likelihood, less that with ${preferred} components
      x: kbar
      y: differential
      x_axis: &components {label: 'Components $\bar{k}$', ticks: "${kbar}"}
      y_axis: Log-likelihood differential
      layers: *bundle

  estimate-spreads: {stage: join, in: {left: wide-estimates, right: highlight}, with: *marked}
  figure-12:
    stage: plot
    in: estimate-spreads
    with:
      caption: Estimates across firms, with ${preferred} components
      y_axis: Firms
      columns: 2
      panels:
        - {x: m0, x_axis: '$\hat{m}_0$', layers: *histogram}
        - {x: lambda, x_axis: '$\hat{\lambda}$', layers: *histogram}
        - {x: gamma, x_axis: '$\hat{\gamma}_{\bar{k}}$', layers: *histogram}
        - {x: b, x_axis: '$\hat{b}$', layers: *histogram}

  activity: {stage: select, in: dispersions, with: {columns: [symbol, featured, busy = n > median(n)]}}
  renewal-profiles: {stage: join, in: {left: renewals, right: activity}, with: *marked}
  figure-13:
    stage: plot
    in: renewal-profiles
    with:
      caption: Renewal probabilities of each firm's components
      x: component
      y: probability
      x_axis: 'Component $k$'
      y_axis: 'Renewal probability $\gamma_k$'
      layers:
        - where: [is_missing(featured), busy]
          group: [symbol]
          color: blue
          size: 0.6
          label: More trades than the median
        - where: [is_missing(featured), not busy]
          group: [symbol]
          color: red
          dash: dashed
          size: 0.6
          label: Other firms
        - *bold

  figure-14:
    stage: plot
    in: fit-profiles
    with:
      caption: P-values of White's test for each firm, with a line at 0.05
      x: kbar
      y: white_p
      hlines: [0.05]
      x_axis: *components
      y_axis: {label: P-value, min: 0, max: 1}
      layers: *bundle

  summaries: {stage: join, in: {left: msmd-summary, right: acd-summary}, with: {on: [symbol], suffix: _acd}}
  criterion-spread: {stage: join, in: {left: summaries, right: highlight}, with: *marked}
  figure-15:
    stage: plot
    in: criterion-spread
    with:
      caption: Differences in BIC across firms; positive values favour the MSMD model
      x: (bic_acd - bic) / 2   # on the scale of footnote 23
      x_axis: BIC of MSMD(${preferred}) less that of ACD(1,1)
      y_axis: Firms
      layers: *histogram

  ljung-box:
    stage: join
    in: {left: msmd-ljung-box, right: acd-ljung-box}
    with: {on: [symbol, lags], suffix: _acd}
  figure-16:
    stage: plot
    in: ljung-box
    with:
      caption: Ljung-Box statistics of each firm's residuals, with the 45-degree line and the 5 % critical values
      facet: [lags]
      title: '{lags} lags'
      kind: points
      height: 3.2
      x: statistic_acd
      y: statistic
      diagonal: true
      hlines: ['qchisq(0.95, lags)']
      vlines: ['qchisq(0.95, lags)']
      x_axis: {label: 'Q of ACD(1,1)', log: true}
      y_axis: {label: 'Q of MSMD(${preferred})', log: true}

  errors:
    stage: join
    in: {left: msmd-errors, right: acd-errors}
    with: {on: [symbol, horizon], suffix: _acd}
  error-spreads: {stage: join, in: {left: errors, right: highlight}, with: *marked}
  figure-17:
    stage: plot
    in: error-spreads
    with:
      caption: RMSE of MSMD(${preferred}) less that of ACD(1,1) across firms, in adjusted durations; negative values favour the MSMD model
      facet: [horizon]
      title: '{horizon}-step forecasts'
      columns: 3
      x: rmse - rmse_acd
      x_axis: RMSE difference
      y_axis: Firms
      layers: *histogram
