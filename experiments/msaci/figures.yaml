# The figures of section 5 and of the supplement.
nodes:
  thresholds: {stage: join, in: {left: durations.thresholds, right: samples}, with: {on: [symbol]}}
  featured-thresholds: {stage: pick, in: thresholds, with: {prefer: "${featured}"}}
  figure-1:
    stage: plot
    in: featured-thresholds
    with:
      caption: Daily thresholds that give a mean price duration of 5 minutes
      where: ["delta == 'base'"]
      x: date
      y: 100 * threshold
      series: [symbol]
      x_axis: Date
      y_axis: '$\delta$ (% of the price)'
  main-thresholds: {stage: filter, in: thresholds, with: {match: {sample: main}}}
  figure-s1:
    stage: plot
    in: main-thresholds
    with:
      caption: Daily thresholds for three mean price durations
      facet: [symbol]
      x: date
      y: 100 * threshold
      series: [delta]
      x_axis: Date
      y_axis: '$\delta$ (%)'
      order: {delta: [low, base, high]}
      labels: {symbol: '{}', low: 2.5 minutes, base: 5 minutes, high: 10 minutes}

  featured-raw: {stage: join, in: {left: month-list, right: adjusted}, by: [symbol], with: {on: [symbol, delta, month]}}
  featured-series: {stage: derive, in: featured-raw, with: {columns: [raw_log_volume = log(volume)]}}
  correlograms:
    stage: estimate.acf
    in: featured-series
    by: [symbol, month]
    matrix: {column: [duration, adjusted, raw_log_volume, log_volume]}
    with: {lags: 250}
  mean-correlograms:
    stage: summarise
    in: correlograms
    with:
      group: [symbol, column, lag]
      columns: [acf = mean(acf), "form = if(column in ['adjusted', 'log_volume'], 'Adjusted', 'Raw')"]
  figure-2:
    stage: plot
    in: mean-correlograms
    with:
      caption: Mean monthly autocorrelations of price durations and log volume
      facet: [symbol]
      columns: 2
      x: lag
      y: acf
      series: [form]
      hlines: [0]
      x_axis: Lag (price events)
      y_axis: Autocorrelation
      panels:
        - {title: '{symbol}: duration', where: ["column in ['duration', 'adjusted']"]}
        - {title: '{symbol}: log volume', where: ["column in ['raw_log_volume', 'log_volume']"]}

  featured-fits: {stage: join, in: {left: months, right: fit-outputs}, with: {on: [symbol, delta, month]}}
  monthly-estimates:
    stage: derive
    in: featured-fits
    with:
      columns:
        - mark = if(parameter != 'sor' and not coalesce(abs(value / se), 0) > 1.96, 'weak', '')
        - when = date(concat(month, '-01'))
  figure-3:
    stage: plot
    in: monthly-estimates
    with:
      caption: Monthly estimates of the volume effect, the spread effect and the significance of regimes
      facet: [symbol]
      columns: 3
      x: when
      y: value
      x_axis: Month
      layers:
        - {kind: line, series: [regime], marker: circle}
        - kind: points
          where: ["mark == 'weak'"]
          marker: cross
          color: black
          size: 2.5
          label: 'Not significant at 5 %, or no standard error'
      panels:
        - {title: '{symbol}', where: ["parameter == 'eta'"], y_axis: '$\hat{\eta}(l)$'}
        - {title: '{symbol}', where: ["parameter == 'gamma'"], y_axis: '$\hat{\gamma}_{ll}$'}
        - {title: '{symbol}', where: ["parameter == 'sor'"], y_axis: 'SoR$(l)$'}
      <<: &regimes
        labels: {regime: 'Regime {}', symbol: '{}', asset: '{}'}
        order: {regime: [2, 1]}
        colors: {'1': red, '2': blue}

  featured-laws: {stage: join, in: {left: featured-months, right: power-laws}, with: {on: [symbol, delta, month]}}
  law-titles:
    stage: summarise
    in: featured-laws
    with:
      group: [asset, symbol, month]
      columns:
        - slopes = concat(format('%.2f', at_min(value, regime)), ' and ', format('%.2f', at_max(value, regime)))
        - fits = concat(format('%.2f', at_min(r2, regime)), ' and ', format('%.2f', at_max(r2, regime)))
  month-rows: {stage: join, in: {left: law-titles, right: featured}, with: {on: [symbol, month]}}
  next-regimes:
    stage: derive
    in: month-rows
    with: {group: [symbol, date], columns: [regime = lead(regime)], where: [not is_missing(regime)]}
  figure-4:
    stage: plot
    in: month-rows
    with:
      <<: *regimes
      caption: Adjusted log volume against log adjusted duration, with the regression line of each regime
      facet: [asset]
      columns: 1
      title: '{asset}: in regimes 1 and 2, $\hat{b}_1$ is {slopes}, and $R^2$ {fits}'
      x: log(adjusted)
      y: log_volume
      series: [regime]
      layers: [{kind: points, size: 1.2, opacity: 0.6}, {kind: fit}]
      x_axis: Log duration (seconds)
      y_axis: Log volume (shares)
  figure-5:
    stage: plot
    in: next-regimes
    with:
      <<: *regimes
      caption: Log spread against the time of day, by the regime of the next duration
      facet: [asset]
      columns: 1
      kind: points
      x: clock
      y: log_spread
      series: [regime]
      size: 1.5
      opacity: 0.6
      x_axis: Time of day
      y_axis: Log spread

  # The paper picks two days by their news. We take, for the first featured asset, the days with
  # the most and the fewest durations of regime 1 after the first hour.
  first-asset: {stage: pick, in: featured, with: {place: 1}}
  marked-days:
    stage: derive
    in: first-asset
    with:
      group: [date]
      columns:
        - late = regime == 1 and clock > min(clock) + 3600
        - late_count = sum(if(late, 1, 0))
        - adjusted_volume = exp(log_volume) / adjusted^0.8
  example-days:
    stage: filter
    in: marked-days
    with: {where: ['date == at_max(date, late_count) or date == at_min(date, late_count)']}
  figure-6:
    stage: plot
    in: example-days
    with:
      <<: *regimes
      caption: Regimes on the days with the most and the fewest durations of regime 1 after the first hour
      facet: [date]
      columns: 1
      title: '{symbol}, {date}'
      x: clock
      layers:
        - {kind: step, y: spread, color: grey, label: Spread at the last price event}
        - {kind: points, y: adjusted_volume, series: [regime], right: true}
      x_axis: Time of day
      y_axis: Spread
      right_axis: {label: 'Volume / duration$^{0.8}$', log: true}
  cluster: {stage: filter, in: marked-days, with: {where: [late, 'date == at_max(date, late_count)']}}
  episode:
    stage: summarise
    in: cluster
    with:
      group: [symbol, date]
      columns: ['centre = at_min(clock, abs(clock - median(clock)))']
  episode-trades: {stage: join, in: {left: episode, right: cleaned.trades}, by: [symbol], with: {on: [symbol, date]}}
  episode-events: {stage: join, in: {left: episode, right: first-asset}, with: {on: [symbol, date]}}
  episode-quotes:
    stage: select
    in: episode-trades
    with: {columns: [symbol, date, centre, clock, price = (bid + ask) / 2, spread = ask - bid]}
  figure-7:
    stage: plot
    in: [episode-quotes, episode-events]
    with:
      <<: *regimes
      caption: Mid-quote and spread at each trade, and the price events, around a cluster of regime 1
      where: [abs(clock - centre) <= 900]
      columns: 1
      x: clock
      x_axis: Time of day
      layers:
        - {kind: points, where: [is_missing(regime)], color: black, size: 0.8, label: Trade}
        - {kind: points, where: [not is_missing(regime)], series: [regime], size: 3}
      panels: [{title: '{symbol}, {date}', y: price, y_axis: Mid-quote}, {y: spread, y_axis: Spread}]

  stock-days: {stage: filter, in: daily-icv, with: {where: ["symbol != '${fund}' or all(symbol == '${fund}')"]}}
  featured-icv: {stage: pick, in: stock-days, with: {prefer: "${featured}", n: 2}}
  figure-8:
    stage: plot
    in: featured-icv
    with:
      <<: *regimes
      caption: Daily integrated conditional variance by regime, with 5-minute realized variance
      facet: [symbol]
      columns: 1
      x: date
      layers:
        - {kind: bars, y: 1e4 * icv, series: [regime], stack: true}
        - {kind: points, y: 1e4 * rv, where: [regime == 1], color: black, size: 1.3, label: Realized variance}
      x_axis: Date
      y_axis: 'Variance $\times 10^4$'

  clocks: {stage: select, in: classified, by: [symbol], with: {columns: [symbol, sample, delta, regime, clock]}}
  base-clocks: {stage: filter, in: clocks, with: {match: {sample: main, delta: base}}}
  low-clocks: {stage: filter, in: clocks, with: {match: {delta: low}}}
  high-clocks: {stage: filter, in: clocks, with: {match: {delta: high}}}
  extended-clocks: {stage: filter, in: clocks, with: {match: {sample: extended}}}
  figure-s2:
    stage: plot
    in: base-clocks
    with: &times
      <<: *regimes
      caption: Time of day of each regime's price events, at a mean duration of 5 minutes
      facet: [symbol]
      kind: histogram
      x: clock
      series: [regime]
      bins: 20
      scale: percent
      x_axis: Time of day
      y_axis: '% of the regime'
  figure-s3:
    stage: plot
    in: low-clocks
    with: {<<: *times, caption: "Time of day of each regime's price events, at a mean duration of 2.5 minutes"}
  figure-s4:
    stage: plot
    in: high-clocks
    with: {<<: *times, caption: "Time of day of each regime's price events, at a mean duration of 10 minutes"}
  figure-s5:
    stage: plot
    in: extended-clocks
    with: {<<: *times, caption: "Time of day of each regime's price events in the extended sample"}
