# Sections 2 and 3: the featured firm, and a sample simulated from its estimates.
nodes:
  featured-durations: {stage: join, in: {left: adjusted, right: featured}, with: {how: semi, on: [symbol]}}
  featured-autocorrelations:
    stage: join
    in: {left: autocorrelations, right: featured}
    with: {how: semi, on: [symbol]}
  featured-renewals: {stage: join, in: {left: renewals, right: featured}, with: {how: semi, on: [symbol]}}
  illustration-autocorrelations:
    stage: estimate.acf
    in: illustration
    with: {column: duration, lags: "${lags}"}
  illustration-levels:
    stage: unpivot
    in: illustration
    with: {keep: [symbol, index], columns: [Intensity = intensity, Duration = duration]}
  illustration-components:
    stage: select
    in: illustration.components
    with:
      columns:
        - symbol
        - index
        - "name = concat('Component ', component)"
        - value
        - low = min(value)
        - high = max(value)

  figure-1:
    stage: plot
    in: featured-durations
    with: {caption: 'Durations of {symbol}', y: adjusted, size: 0.4, x_axis: Trade, y_axis: Adjusted duration}

  figure-2:
    stage: plot
    in: featured-durations
    with:
      <<: &quantiles
        kind: qq
        distribution: exponential
        diagonal: true
        x_axis: Exponential quantile
        width: 4.5
        height: 3.6
      caption: Durations of {symbol} against the exponential distribution
      y: adjusted / mean(adjusted)
      y_axis: Adjusted duration over its mean

  figure-3:
    stage: plot
    in: featured-autocorrelations
    with:
      <<: &correlogram
        kind: spikes
        x: lag
        y: acf
        hlines: [lower, upper]
        x_axis: Lag (trades)
        y_axis: Autocorrelation
      caption: Autocorrelations of the durations of {symbol}, with the 95 % band of an independent series

  figure-4:
    stage: plot
    in: featured-renewals
    with:
      caption: Renewal probabilities of the components, at the estimates for {symbol}
      x: component
      y: probability
      marker: circle
      x_axis: 'Component $k$'
      y_axis: 'Renewal probability $\gamma_k$'

  figure-5:
    stage: plot
    in: [illustration-components, illustration-levels]
    with:
      caption: Components, intensity and durations simulated from the estimates for {symbol}
      facet: [name]
      title: '{name}'
      columns: 3
      layers:
        - {kind: hline, y: low, color: lightgrey, dash: dotted}
        - {kind: hline, y: high, color: lightgrey, dash: dotted}
        - {kind: step, x: index / 1000, y: value, color: blue, size: 0.6}
      x_axis: Trade (thousands)
      y_axis: Value

  figure-6:
    stage: plot
    in: illustration
    with:
      <<: *quantiles
      caption: Durations simulated from the estimates for {symbol}, against the exponential distribution
      y: duration / mean(duration)
      y_axis: Duration over its mean

  figure-7:
    stage: plot
    in: illustration-autocorrelations
    with:
      <<: *correlogram
      caption: Autocorrelations of durations simulated from the estimates for {symbol}
