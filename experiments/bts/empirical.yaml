# Sections 2 and 3: intraday periodicity, and the semi-martingale hypothesis.
nodes:
  # Section 2. The paper features JPM; without it, the first symbol takes its place.
  clocks: {stage: sample.clocks, in: cleaned, with: {price: "${price}"}}
  featured-clocks: {stage: pick, in: clocks, with: {prefer: [JPM]}}
  figure-1:
    stage: plot
    in: featured-clocks
    with:
      caption: Intraday volatility and trading activity of {symbol}
      notes:
        - &first-minute "The first minute's return starts at the day's first trade, so it is low where trades are sparse."
      x: clock
      x_axis: Time of day
      columns: 2
      panels:
        - title: A. Volatility of 1-minute returns
          y: volatility
          y_axis: {label: Volatility (% a year), min: 0}
        - title: B. Trades of all days
          y: trades / 60
          y_axis: {label: Trades in each second, min: 0}
  figure-2:
    stage: plot
    in: featured-clocks
    with:
      caption: Time-transformation functions of {symbol}, with all days merged into one
      x: clock
      x_axis: Time of day
      y_axis: Share of the day passed, $Q(t)$
      columns: 2
      panels:
        - title: A. By intraday volatility
          layers:
            - {y: business_share, label: Transformed time, color: blue}
            - &calendar {y: calendar_share, label: Calendar time, color: grey, dash: dashed}
        - title: B. By number of trades
          layers:
            - {y: trade_share, label: Transformed time, color: blue}
            - *calendar
  figure-s1:
    stage: plot
    in: clocks
    with:
      caption: Intraday volatility and trading activity of each stock
      x: clock
      x_axis: Time of day
      group: [symbol]
      color: blue
      opacity: 0.35
      columns: 2
      notes: [One curve for each stock., *first-minute]
      panels:
        - title: A. Volatility of 1-minute returns
          y: volatility
          y_axis: {label: Volatility (% a year), min: 0}
        - title: B. Trades of all days
          y: trades / 60
          y_axis: {label: Trades in each second, min: 0}

  # Section 3.2. Five-minute returns on each clock lose their jumps (appendix A.1) and
  # their drift, and are summed: in equal numbers, or to equal squared sums (ABFN).
  returns:
    stage: sample.grid
    in: cleaned
    matrix: {scheme: [calendar, tick, business]}
    with: {price: "${price}", minutes: 5}
  no-jumps:
    stage: test.jumps
    in: returns
    by: [symbol, scheme]
    with: {level: "${jump_level}", form: "${jump_form}"}
  summed:
    stage: sample.blocks
    in: no-jumps
    by: [symbol, scheme]
    matrix: &frequencies
      frequency: [{label: Weekly, days: 5}, {label: Daily, days: 1}, {label: 30 min, returns: 6}]
    with: {demean: true}
  calendar:
    stage: select
    in: no-jumps
    by: [symbol]
    with: {where: ["scheme == 'calendar'"], columns: ["scheme = 'abfn'", date, return]}
  abfn:
    stage: sample.blocks
    in: calendar
    by: [symbol, scheme]
    matrix: *frequencies
    with: {rule: "${abfn}", demean: true}
  normality: {stage: test.normality, in: [summed, abfn], by: [symbol, scheme, frequency]}

  rejections:
    stage: summarise
    in: normality
    with:
      group: [frequency, scheme]
      columns:
        - five = sum(lilliefors_p <= 0.05)
        - one = sum(lilliefors_p <= 0.01)
        - stocks = count(lilliefors_p)
  table-1:
    stage: tabulate
    in: rejections
    with:
      caption: Stocks whose no-jump returns fail the Lilliefors test of normality
      rows: [frequency]
      columns: [scheme]
      values: [{value: five, label: 5 %}, {value: one, label: 1 %}, {value: stocks, label: Tested}]
      only: {scheme: [calendar, abfn, business]}
      order: {frequency: [Weekly, Daily, 30 min]}
      labels: &schemes
        calendar: CTS
        tick: TTS
        abfn: ABFN
        business: BTS
        frequency: Frequency
        scheme: Scheme
        symbol: Stock
        minutes: '{} min'
      notes:
        - Numbers of stocks rejected at each level. Returns are sums of 5-minute returns in calendar time (CTS), of the same until
          their squares reach a threshold (ABFN), and in business time (BTS). A test needs eight returns,
          so a sample of under 8 days has no daily row, and one of under 40 no weekly row.
  shapes:
    stage: summarise
    in: normality
    with:
      where: ["frequency == '30 min'"]
      group: [scheme]
      columns: [skewness = mean(abs(skewness)), kurtosis = mean(abs(kurtosis - 3))]
  table-2:
    stage: tabulate
    in: shapes
    with:
      caption: Distance from the normal shape of no-jump 30-minute returns
      columns: [scheme]
      values:
        - {value: skewness, label: Skewness (diff.)}
        - {value: kurtosis, label: Kurtosis (diff.)}
      order: {scheme: [calendar, tick, abfn, business]}
      labels: *schemes
      notes: [Means over the stocks of the absolute differences from 0 and 3. TTS is tick time.]
  featured-quantiles: {stage: pick, in: normality.quantiles, with: {prefer: [JPM]}}
  figure-3:
    stage: plot
    in: featured-quantiles
    with:
      caption: QQ plots of the no-jump 30-minute returns of {symbol}
      kind: points
      where: ["frequency == '30 min'"]
      x: normal
      y: sample
      diagonal: true
      facet: [scheme]
      share: [x, y]
      only: {scheme: [abfn, business]}
      labels: *schemes
      x_axis: Standard normal quantile
      y_axis: Return (standard deviations)

  # Footnote 11: the tests on each day's returns.
  days:
    stage: test.semimartingale
    in: cleaned
    with:
      price: "${price}"
      minutes: [1, 5, 10]
      level: "${jump_level}"
      form: "${jump_form}"
  shares:
    stage: summarise
    in: days
    with:
      group: [symbol, minutes, scheme]
      columns:
        - jumps = 100 * sum(jumps) / sum(returns)
        - no_jumps = 100 * mean(p_no_jumps <= 0.05)
        - all = 100 * mean(p_all <= 0.05)
  table-s1:
    stage: tabulate
    in: shares
    with:
      <<: &by-stock {rows: [symbol], columns: [minutes, scheme], format: '%.2f', labels: *schemes}
      caption: Detected jumps, in percent of the sampled returns
      values: [jumps]
      notes:
        - The sequential test at the nominal level ${jump_level}, in its ${jump_form} form. The log form exceeds its level on short days, about
          threefold at 1 % and 5 minutes. Zero returns also make it find too many. They are frequent where trades are
          sparse, as in the simulated stand-in, which is thinned to one trade in 30 s.
        - &clocks Returns are in calendar time (CTS), tick time (TTS) and business time (BTS).
  table-s2:
    stage: tabulate
    in: shares
    with:
      <<: *by-stock
      caption: Days whose no-jump returns fail the Lilliefors test at 5 %, in percent
      values: [no_jumps]
      notes: &discrete
        - Short returns are often zero or a few price steps, which alone makes the test reject.
        - *clocks
  table-s3:
    stage: tabulate
    in: shares
    with:
      <<: *by-stock
      caption: Days whose returns, jumps included, fail the Lilliefors test at 5 %, in percent
      values: [all]
      notes: *discrete
