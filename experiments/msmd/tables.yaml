nodes:
  companies: {stage: select, in: published-firms, with: {columns: [symbol, company]}}
  named: {stage: join, in: {left: described, right: companies}, with: {how: left, on: [symbol]}}
  table-1:
    stage: tabulate
    in: named
    with:
      caption: Symbols and company names
      rows: [symbol]
      values: [company, days]
      labels: {symbol: Symbol, company: Company, days: Trading days}

  results:
    stage: derive
    in: [msmd.estimates, msmd.summary, criteria, msmd-errors, acd-errors]
    # A series that is too short to forecast still gets the rest of its table.
    with: {columns: ["horizon = column('horizon', missing)", "rmse = column('rmse', missing)"]}
  featured-results: {stage: join, in: {left: results, right: featured}, with: {how: semi, on: [symbol]}}
  table-2:
    stage: tabulate
    in: featured-results
    with: &estimation
      caption: 'MSMD estimation and evaluation: {symbol}'
      parts:
        - title: Estimates
          rows: [name]
          columns: [kbar]
          values: [value]
          footer:
            - {value: loglik, label: '$\ln L$', format: '%,.2f'}
            - {value: white, label: White, se: white_p, se_format: 'p = %.3f'}
            - {value: white_df, label: Degrees of freedom, format: '%d'}
        - title: Fit
          rows: [model]
          values:
            - {value: ln_l, label: '$\ln L$', format: '%,.2f'}
            - {value: criterion, label: BIC, format: '%,.2f'}
        - title: RMSE of forecasts
          rows: [model]
          columns: [horizon]
          values: [{value: rmse, format: '%.3f'}]
      format: '%.2f'
      labels:
        kbar: '$\bar{k}$ = {}'
        horizon: '{}-step'
        name: Parameter
        model: Model
        m0: '$\hat{m}_0$'
        lambda: '$\hat{\lambda}$'
        gamma: '$\hat{\gamma}_{\bar{k}}$'
        b: '$\hat{b}$'
      formats: {m0: '%.3f', gamma: '%.3f'}
      notes:
        - >-
          Standard errors are in parentheses. They describe one maximum of a likelihood that has many, and can
          understate the uncertainty severalfold. White is the information-matrix test, over the parameters that are
          not on a bound. BIC is $\ln L - k \ln(n) / 2$ for $k$ parameters, so more is better. Forecasts
          use parameters fixed on the first $n_0$ durations of Table 4, and calendar effects from all of them.
  # Tables 5 to 29.
  table-5: {stage: tabulate, in: results, by: [symbol], with: *estimation}

  table-3:
    stage: tabulate
    in: calendar.coefficients
    with:
      caption: Intraday calendar effects
      rows: [symbol]
      columns: [name]
      se: none
      format: '%.2f'
      labels: {symbol: Symbol}
      notes:
        - 'Coefficients of the log duration in seconds on half-hour dummies, in order from the first half hour of ${hours}.'

  table-4:
    stage: tabulate
    in: described
    with:
      caption: Descriptive statistics of the adjusted durations
      rows: [symbol]
      values: [mean, median, max, min, sd, skewness, kurtosis, dispersion, n, n0]
      format: '%.2f'
      formats: {min: '%.5f', n: '%,d', n0: '%,d'}
      labels:
        symbol: Symbol
        mean: Mean
        median: Median
        max: Max
        min: Min
        sd: SD
        skewness: Skewness
        kurtosis: Kurtosis
        dispersion: SD / mean
        n: '$n$'
        n0: '$n_0$'
      notes:
        - '$n$ is the number of durations, and $n_0$ the number on which the forecasting models are fitted.'
