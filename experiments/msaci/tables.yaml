# The tables of section 5 and of the supplement.
nodes:
  table-2:
    stage: tabulate
    in: assets
    with: &listing
      caption: Assets of the main sample
      where: ["sample == 'main'"]
      rows: [symbol]
      values:
        - {value: "firm = column('firm', missing)", label: Firm}
        - {value: "dow = column('dow', missing)", label: Dow Jones 2016}
        - {value: first, label: First day}
        - {value: last, label: Last day}
        - {value: days, label: Days}
      labels: {symbol: Ticker}
  table-s8:
    stage: tabulate
    in: assets
    with: {<<: *listing, caption: Assets of the extended sample, where: ["sample == 'extended'"]}

  descriptives:
    stage: summarise
    in: adjusted
    by: [symbol]
    with:
      group: [sample, delta]
      of: [adjusted, log_volume, spread]
      columns:
        - n = count(value)
        - mean = mean(value)
        - sd = sd(value)
        - skewness = skewness(value)
        - kurtosis = kurtosis(value)
        - min = min(value)
        - 'q25 = quantile(value, 0.25)'
        - median = median(value)
        - 'q75 = quantile(value, 0.75)'
        - max = max(value)
  table-3:
    stage: tabulate
    in: descriptives
    with: &descriptives
      caption: Adjusted price durations (seconds), adjusted log volume and spread, at a mean duration of 5 minutes
      where: ["sample == 'main'", "delta == 'base'"]
      rows: [symbol, variable]
      values: [n, mean, sd, skewness, kurtosis, min, q25, median, q75, max]
      format: '%.3f'
      formats: {n: '%d'}
      labels: &labels
        symbol: Ticker
        variable: ''
        parameter: ''
        statistic: ''
        regime: 'Regime {}'
        n: Obs.
        mean: Mean
        sd: Std. dev.
        skewness: Skew.
        kurtosis: Kurt.
        min: Min
        q25: Q(25%)
        median: Median
        q75: Q(75%)
        max: Max
        significant: Sig.
        adjusted: '$\tilde{x}_i$'
        log_volume: '$\ln \tilde{V}_i$'
        spread: '$\text{BAS}_i$'
        share: Share
        alpha: '$\hat{\alpha}_1(l)$'
        beta: '$\hat{\beta}_1(l)$'
        w: '$\hat{w}(l)$'
        a: '$\hat{a}(l)$'
        eta: '$\hat{\eta}(l)$'
        c: '$\hat{c}_{ll}$'
        gamma: '$\hat{\gamma}_{ll}$'
        sor: 'SoR$(l)$'
        low: '$\delta_{\text{low}}$: 2.5 minutes'
        base: '$\delta_{\text{base}}$: 5 minutes'
        high: '$\delta_{\text{high}}$: 10 minutes'
        b1_1: '$\hat{b}_1(1)$'
        b1_2: '$\hat{b}_1(2)$'
        r2_1: '$R^2(1)$'
        r2_2: '$R^2(2)$'
  table-s1:
    stage: tabulate
    in: descriptives
    with:
      <<: *descriptives
      caption: Adjusted price durations (seconds), adjusted log volume and spread, at a mean duration of 2.5 minutes
      where: ["delta == 'low'"]
  table-s2:
    stage: tabulate
    in: descriptives
    with:
      <<: *descriptives
      caption: Adjusted price durations (seconds), adjusted log volume and spread, at a mean duration of 10 minutes
      where: ["delta == 'high'"]

  fit-outputs: {stage: stack, in: [fit.estimates, regime-rows, fit-rows]}
  regime-rows:
    stage: unpivot
    in: fit.regimes
    with: {columns: [count = n, sor], keep: [symbol, sample, delta, month, regime], name: parameter}
  fit-rows:
    stage: derive
    in: fit-statistics
    with:
      columns:
        - "p = if(statistic == 'ad', ad_p, statistic == 'ks', ks_p, statistic == 'ljung_box', ljung_box_p, missing)"
  fit-statistics:
    stage: unpivot
    in: fit.summary
    with:
      columns:
        - durations = n
        - overall_sor = sor
        - loglik
        - loglik_given_path
        - loglik_complete
        - residual_mean
        - residual_variance
        - ad
        - ks
        - ljung_box
        - 'moments = if(moments, 1, 0)'
        - 'strict_moments = if(strict_moments, 1, 0)'
      keep: [symbol, sample, delta, month, ad_p, ks_p, ljung_box_p]
      name: statistic
  featured-outputs: {stage: join, in: {left: featured-months, right: fit-outputs}, with: {on: [symbol, delta, month]}}
  table-4:
    stage: tabulate
    in: featured-outputs
    with:
      caption: MS(2)-ACI(1,1) estimates for single months
      format: '%.3f'
      formats: {count: '%.0f', durations: '%.0f', moments: '%.0f', strict_moments: '%.0f'}
      parts:
        - where: [not is_missing(parameter)]
          rows: [parameter]
          columns: [asset, regime]
          values: [value]
          stars: true
        - title: Whole fit
          where: [not is_missing(statistic)]
          rows: [statistic]
          columns: [asset]
          values: [value]
          se: none
          p_value: p
      labels:
        <<: *labels
        count: '$N(s_i = l)$'
        durations: '$T$'
        overall_sor: SoR
        loglik: '$\ln L$, regimes summed out'
        loglik_given_path: '$\ln L$, given the path'
        loglik_complete: '$\ln L$, with the path'
        residual_mean: 'Mean of $\hat{\Lambda}_i$'
        residual_variance: 'Variance of $\hat{\Lambda}_i$'
        ad: Anderson-Darling
        ks: Kolmogorov-Smirnov
        ljung_box: Ljung-Box (20)
        moments: '(3.8) and (3.9) hold'
        strict_moments: 'and with the least $a(l)$'
      notes: ['Regime 1 is the rarer one. Residuals follow the most probable path, so their tests are only indicative.']

  law-rows:
    stage: unpivot
    in: power-laws
    with: {columns: [b1 = value, r2], keep: [symbol, sample, delta, regime], name: statistic}
  laws:
    stage: derive
    in: law-rows
    with:
      columns: ["statistic = concat(statistic, '_', text(regime))", "kind = if(symbol == '${fund}', 'fund', 'stocks')"]
  law-summary:
    stage: summarise
    in: laws
    with:
      group: [sample, kind, delta, statistic]
      columns: &five
        - mean = mean(value)
        - sd = sd(value)
        - 'q25 = quantile(value, 0.25)'
        - median = median(value)
        - 'q75 = quantile(value, 0.75)'
  table-5:
    stage: tabulate
    in: law-summary
    with: &laws
      caption: Monthly regressions of adjusted log volume on log adjusted duration, by regime
      where: ["sample == 'main'", "delta == 'base'"]
      panels: [kind]
      rows: [statistic]
      values: [mean, sd, q25, median, q75]
      format: '%.4f'
      order: {statistic: [b1_1, b1_2, r2_1, r2_2], delta: [low, high]}
      labels:
        <<: *labels
        stocks: Individual stocks
        fund: Index fund
        extended: Extended sample
        both: Stocks of both samples
  table-s7:
    stage: tabulate
    in: law-summary
    with:
      <<: *laws
      caption: Regressions by regime at other thresholds
      where: ["delta != 'base'"]
      columns: [delta, values]
  extended-laws:
    stage: require
    in: laws
    with: {that: ["any(sample == 'extended')"], reason: needs more than ten symbols}
  all-laws:
    stage: summarise
    in: extended-laws
    with: {where: ["kind == 'stocks'", "delta == 'base'"], group: [statistic], columns: *five}
  both-samples: {stage: derive, in: all-laws, with: {columns: ["sample = 'both'", "delta = 'base'"]}}
  table-s11:
    stage: tabulate
    in: [law-summary, both-samples]
    with:
      <<: *laws
      caption: Regressions by regime in the extended sample
      where: ["sample != 'main'"]
      panels: [sample]

  monthly-summary:
    stage: summarise
    in: fit-outputs
    with:
      where: ["parameter in ['eta', 'gamma', 'sor']"]
      group: [sample, delta, symbol, parameter, regime]
      columns:
        - mean = mean(value)
        - sd = sd(value)
        - 'q25 = quantile(value, 0.25)'
        - median = median(value)
        - 'q75 = quantile(value, 0.75)'
        - "significant = if(parameter == 'sor', missing, sum(if(coalesce(abs(value / se), 0) > 1.96, 1, 0)))"
        - "without_se = if(parameter == 'sor', missing, count() - count(se))"
  table-s3:
    stage: tabulate
    in: monthly-summary
    with: &monthly
      caption: Monthly estimates at a mean duration of 5 minutes
      where: ["sample == 'main'", "delta == 'base'"]
      rows: [symbol, parameter]
      columns: [regime, values]
      values:
        - mean
        - sd
        - q25
        - median
        - q75
        - {value: significant, format: '%d'}
        - {value: without_se, label: No s.e., format: '%d'}
      format: '%.3f'
      labels: *labels
      notes:
        - Sig. counts the months in which the estimate is significant at 5 %.
          No s.e. counts those in which it is not identified, or its logit is separated and it is arbitrarily large.
  table-s4:
    stage: tabulate
    in: monthly-summary
    with: {<<: *monthly, caption: Monthly estimates at a mean duration of 2.5 minutes, where: ["delta == 'low'"]}
  table-s5:
    stage: tabulate
    in: monthly-summary
    with: {<<: *monthly, caption: Monthly estimates at a mean duration of 10 minutes, where: ["delta == 'high'"]}
  table-s9:
    stage: tabulate
    in: monthly-summary
    with: {<<: *monthly, caption: Monthly estimates in the extended sample, where: ["sample == 'extended'"]}

  regime-means:
    stage: summarise
    in: classified
    by: [symbol]
    with:
      group: [sample, delta, regime]
      columns: [n = count(), adjusted = mean(adjusted), log_volume = mean(log_volume), spread = mean(spread)]
  table-s6:
    stage: tabulate
    in: regime-means
    with: &regime-means
      caption: Share, mean adjusted duration (seconds), mean adjusted log volume and mean spread of each regime
      where: ["sample == 'main'"]
      panels: [delta]
      rows: [symbol]
      columns: [regime, values]
      values: [{value: share = n / sum(n), group: [symbol, delta]}, adjusted, log_volume, spread]
      format: '%.4f'
      order: {delta: [low, base, high], regime: [1, 2]}
      labels: *labels
  table-s10:
    stage: tabulate
    in: regime-means
    with:
      <<: *regime-means
      caption: Shares and means of each regime in the extended sample
      where: ["sample == 'extended'"]

  fund-icv: {stage: select, in: icv, with: {where: ["symbol == '${fund}'", regime == 1], columns: [date, fund = total]}}
  stock-icv: {stage: join, in: {left: icv, right: fund-icv}, with: {how: left, on: [date]}}
  icv-summary:
    stage: summarise
    in: stock-icv
    with:
      where: ["sample == 'main'", "symbol != '${fund}'"]
      group: [symbol, regime]
      columns:
        - n = count()
        - m = count(fund)
        - mean = 1e5 * mean(icv)
        - 'acf1 = autocor(icv, 1)'
        - 'acf5 = autocor(icv, 5)'
        - 'acf22 = autocor(icv, 22)'
        - 'with_total = cor(icv, total)'
        - 'with_fund = cor(icv, fund)'
  table-6:
    stage: tabulate
    in: icv-summary
    with:
      caption: The components of daily integrated conditional variance
      rows: [symbol, regime]
      format: '%.4f'
      values:
        - {value: mean, label: 'Mean $\times 10^5$'}
        - {value: acf1, label: ACF(1), p_value: 2 * pnorm(-abs(acf1) * sqrt(n))}
        - {value: acf5, label: ACF(5), p_value: 2 * pnorm(-abs(acf5) * sqrt(n))}
        - {value: acf22, label: ACF(22), p_value: 2 * pnorm(-abs(acf22) * sqrt(n))}
        - value: with_total
          label: '$\rho$(ICV)'
          p_value: 'if(n > 2, 2 * pt(-abs(with_total) * sqrt((n - 2) / (1 - with_total^2)), n - 2))'
        - value: with_fund
          label: '$\rho$(fund)'
          p_value: 'if(m > 2, 2 * pt(-abs(with_fund) * sqrt((m - 2) / (1 - with_fund^2)), m - 2))'
      labels: {symbol: Ticker, regime: 'ICV({})'}
      notes:
        - "The last two columns are correlations with the stock's whole ICV and with that of the index fund, ${fund}."

  # Not in the paper: does the ICV track realized variance?
  icv-against-rv:
    stage: summarise
    in: both-icvs
    with:
      where: [regime == 1, rv > 0]
      group: [symbol]
      columns:
        - days = count()
        - mean_icv = 1e5 * mean(total)
        - mean_rv = 1e5 * mean(rv)
        - ratio = mean_icv / mean_rv
        - 'correlation = cor(total, rv)'
        - moved_ratio = 1e5 * mean(total_moved) / mean_rv
        - 'moved_correlation = cor(total_moved, rv)'
  table-icv:
    stage: tabulate
    in: icv-against-rv
    with:
      caption: Daily integrated conditional variance against 5-minute realized variance of trade prices
      rows: [symbol]
      format: '%.3f'
      labels:
        symbol: Ticker
        days: Days
        mean_icv: 'Mean ICV $\times 10^5$'
        mean_rv: 'Mean RV $\times 10^5$'
        ratio: Ratio
        correlation: Correlation
        moved_ratio: 'Ratio, actual moves'
        moved_correlation: 'Correlation, actual moves'
      notes:
        - "The last two columns replace the threshold in (5.3) by the root mean square of the day's moves between price events."

  # Not in the paper: which price durations are fitted, and which needed a value filled in?
  month-counts:
    stage: summarise
    in: monthly
    by: [symbol]
    with:
      group: [delta, month]
      columns:
        - durations = count()
        - locks = sum(locked)
        - gaps = sum(no_volume)
        - left = if(durations - gaps >= ${min_durations} and locks < durations, 0, durations)
  counts:
    stage: summarise
    in: month-counts
    with:
      group: [symbol, delta]
      columns:
        - durations = sum(durations)
        - locked = sum(locks)
        - no_volume = sum(gaps)
        - left_out = sum(left)
  table-counts:
    stage: tabulate
    in: counts
    with:
      caption: Price durations behind the fits
      rows: [symbol, delta]
      values: [durations, locked, no_volume, left_out]
      format: '%,d'
      order: {delta: [low, base, high]}
      labels:
        <<: *labels
        delta: Threshold
        durations: Durations
        locked: At a locked quote
        no_volume: Without volume
        left_out: In months not fitted
      notes:
        - Where a duration ends at a locked quote or has no volume, the model takes the month's least positive
          spread or volume. A month with fewer than ${min_durations} durations with volume is not fitted.
