nodes:
  described-series:
    stage: derive
    in: diurnal
    with:
      columns:
        - first_part = row_number() <= floor(${train} * count(adjusted) + 1e-6)
        - in_sample = if(first_part, adjusted, missing)
        - out_of_sample = if(first_part, missing, adjusted)
  moments:
    stage: summarise
    in: described-series
    with:
      group: [symbol]
      of: &series [duration, adjusted, in_sample, out_of_sample]
      columns:
        - mean = mean(value)
        - sd = sd(value)
        - overdispersion = var(value) / mean
        - skewness = skewness(value)
        - excess_kurtosis = kurtosis(value) - 3
        - min = min(value)
        - q1 = quantile(value, 0.25)
        - median = median(value)
        - q3 = quantile(value, 0.75)
        - max = max(value)
        - iqr = q3 - q1
        - n = count(value)
  dependence:
    stage: test.ljung_box
    in: described-series
    matrix: {column: *series}
    with: {lags: "${lags}"}
  described: {stage: join, in: {left: moments, right: dependence}, with: {on: [symbol, variable = column]}}
  table-1:
    stage: tabulate
    in: described
    with:
      caption: Descriptive statistics of the trade durations of {symbol}
      columns: [variable]
      values:
        - mean
        - sd
        - overdispersion
        - skewness
        - excess_kurtosis
        - min
        - q1
        - median
        - q3
        - max
        - iqr
        - n
        - ljung_box = statistic
      format: '%.4f'
      formats: {n: '%,d'}
      labels:
        duration: 'Raw, $\tilde{x}_n$ (s)'
        adjusted: 'Adjusted, $x_n$'
        in_sample: In sample
        out_of_sample: Out of sample
        mean: Mean
        sd: Standard deviation
        overdispersion: Overdispersion
        skewness: Skewness
        excess_kurtosis: Excess kurtosis
        min: Minimum
        q1: First quartile
        median: Median
        q3: Third quartile
        max: Maximum
        iqr: Interquartile range
        n: '$N$'
        ljung_box: Ljung-Box
      notes: ['Overdispersion is the variance over the mean. The Ljung-Box statistic has ${lags} lags.']

  table-2:
    stage: tabulate
    in: evaluation
    with:
      caption: Specification tests of the MS-ACD models for {symbol}, in sample
      where: ["sample == 'in'"]
      panels: [regimes]
      rows: [model]
      values: [loglik, bic, p_value_chi2, p_value_lb_pit, p_value_fg, p_value_lb_residual]
      format: '%.4f'
      formats: {loglik: '%.2f', bic: '%.2f'}
      labels: &test-labels
        model: Model
        regimes: '{} regimes'
        regimes=1: 1 regime
        loglik: '$\ln L$'
        bic: BIC
        p_value_chi2: '$P(\chi^2_\zeta)$'
        p_value_lb_pit: '$P(LB_\zeta)$'
        p_value_fg: '$P(FG)$'
        p_value_lb_residual: '$P(LB_\epsilon)$'
        mse: MSE
        mae: MAE
      notes:
        - &test-note >-
          P-values of the chi-square test of the probability transforms $\zeta$ on ${bins} bins, of the Fernandes-Grammig test, and of
          Ljung-Box tests of $\zeta$ and of the residuals $\epsilon$ on ${lags} lags, whose degrees of freedom are reduced by the
          number of lags in the mean and of free transition probabilities. Errors: ${dist}.
        - 'BIC is $k \ln N - 2 \ln L$.'
  table-3:
    stage: tabulate
    in: evaluation
    with:
      caption: Specification tests of the MS-ACD models for {symbol}, out of sample
      where: ["sample == 'out'"]
      panels: [regimes]
      rows: [model]
      values: [p_value_chi2, p_value_lb_pit, p_value_fg, p_value_lb_residual, mse, mae]
      format: '%.4f'
      labels: *test-labels
      notes: [*test-note, MSE and MAE are the mean squared and absolute errors of forecasts one step ahead.]

  preferred:
    stage: derive
    in: [switching.estimates, total.estimates, evaluation]
    with:
      columns: ["fit = if(model == 'Total sample', model, 'In sample')"]
      where: [regimes == 3, "model in ['LACD(1,1) SUR', 'Total sample']", "coalesce(sample, 'in') != 'out'"]
  table-4:
    stage: tabulate
    in: preferred
    with:
      caption: Estimates of the three-regime SUR log MS-ACD(1,1) model for {symbol}
      rows: [name]
      columns: [fit]
      values: [{value: value, se: robust_se}]
      beside: true
      format: '%.4f'
      footer:
        - {value: n, label: '$N$', format: '%,d'}
        - {value: loglik, label: '$\ln L$', format: '%.2f'}
        - {value: bic, label: BIC, format: '%.2f'}
        - {value: statistic_chi2, label: '$\chi^2_\zeta$', se: p_value_chi2, se_format: 'p = %.3f'}
        - {value: statistic_lb_pit, label: '$LB_\zeta$', se: p_value_lb_pit, se_format: 'p = %.3f'}
        - {value: statistic_fg, label: '$FG$', se: p_value_fg, se_format: 'p = %.3f'}
        - value: statistic_lb_residual
          label: '$LB_\epsilon$'
          se: p_value_lb_residual
          se_format: 'p = %.3f'
      labels:
        name: Parameter
        omega_1: '$\omega^{(1)}$'
        alpha1_1: '$\alpha_1^{(1)}$'
        beta1_1: '$\beta_1^{(1)}$'
        kappa_1: '$\kappa^{(1)}$'
        sigma2_1: '$\sigma^{2(1)}$'
        omega_2: '$\omega^{(2)}$'
        alpha1_2: '$\alpha_1^{(2)}$'
        beta1_2: '$\beta_1^{(2)}$'
        kappa_2: '$\kappa^{(2)}$'
        sigma2_2: '$\sigma^{2(2)}$'
        omega_3: '$\omega^{(3)}$'
        alpha1_3: '$\alpha_1^{(3)}$'
        beta1_3: '$\beta_1^{(3)}$'
        kappa_3: '$\kappa^{(3)}$'
        sigma2_3: '$\sigma^{2(3)}$'
        p_11: '$p_{11}$'
        p_12: '$p_{12}$'
        p_13: '$p_{13}$'
        p_21: '$p_{21}$'
        p_22: '$p_{22}$'
        p_23: '$p_{23}$'
      notes:
        - >-
          Sandwich standard errors in parentheses. $p_{ji}$ is the probability of going to regime $j$ from regime $i$.
          Regimes are numbered from the shortest mean duration to the longest. Errors: ${dist}.

  table-5:
    stage: tabulate
    in: [probit.estimates, probit.summary]
    with:
      caption: Probit models of a buy in {symbol}
      rows: [name]
      columns: [probit]
      values: [{value: value, se: value / robust_se, se_format: '%.2f'}]
      order: {name: [intercept, xi1, xi2, xi3, r21, r23, cos_h, sin_h]}
      format: '%.4f'
      footer:
        - {value: n, label: '$N$', format: '%,d'}
        - {value: loglik, label: '$\ln L$', format: '%.2f'}
        - {value: null_loglik, label: '$\ln L_0$', format: '%.2f'}
        - {value: lr, label: '$LR_0$', format: '%.2f'}
        - {value: lr_p_value, label: '$P(LR_0)$'}
        - {value: r2_mckelvey_zavoina, label: '$R^2_{MZ}$'}
        - {value: r2_aldrich_nelson, label: '$R^2_{AN}$'}
        - {value: r2_mcfadden, label: '$R^2_{MF}$'}
        - {value: bic, label: BIC, format: '%.2f'}
      labels:
        name: Variable
        intercept: Constant
        xi1: '$\xi_{n|N}^{(1)}$'
        xi2: '$\xi_{n|N}^{(2)}$'
        xi3: '$\xi_{n|N}^{(3)}$'
        r21: '$r_n^{(2,1)}$'
        r23: '$r_n^{(2,3)}$'
        cos_h: '$\cos h(t_n)$'
        sin_h: '$\sin h(t_n)$'
        b1: '$b_{n-1}$'
        b2: '$b_{n-2}$'
        b3: '$b_{n-3}$'
        b4: '$b_{n-4}$'
        b5: '$b_{n-5}$'
      notes:
        - >-
          t-statistics from sandwich standard errors in parentheses. $\xi$ are the smoothed regime probabilities of the fit to the total
          sample, and $r$ their log ratios. $L_0$ is the likelihood of the constant alone. The pseudo R-squareds are those of
          McKelvey and Zavoina, Aldrich and Nelson, and McFadden.

  # Section 5 gives these figures in its text.
  table-informed-trading:
    stage: tabulate
    in: news
    with:
      caption: Regimes of {symbol} and the probability of informed trading
      columns: [regime]
      values: [mean, spell, ergodic, weight, news, informed]
      format: '%.4f'
      labels:
        regime: 'Regime {}'
        mean: Mean adjusted duration
        spell: Expected spell (trades)
        ergodic: Ergodic probability
        weight: 'Weight of $\ln \xi$ in probit model 10'
        news: News
        informed: Probability of any other regime (informed trading)
      notes: [The regime most tied to buys is read as good news and the one least tied as bad news. The ranking is not tested.]
