nodes:
  pattern: {stage: rename, in: diurnal.curve, with: {columns: [pattern = factor]}}
  figure-1:
    stage: plot
    in: [diurnal.means, pattern, diurnal.cv]
    with:
      caption: Intraday seasonality of the trade durations of {symbol}
      columns: 2
      height: 3.2
      labels: {p: '$P$ = {}'}
      panels:
        - title: Pattern
          x: clock
          x_axis: Time of day
          y_axis: Duration (s)
          layers:
            - {y: mean, color: grey, label: Five-minute means}
            - {y: pattern, color: black, size: 1.5, label: Estimated pattern}
        - title: Cross-validation
          x: q
          x_axis: 'Fourier terms $Q$'
          y_axis: 'Leave-one-out squared error ($\text{s}^2$)'
          layers:
            - {y: cv, series: [p]}
            - {kind: points, y: cv, where: [chosen], color: black, size: 3, label: Minimum}

  compared:
    stage: derive
    in: [distance.curves, uniformity.histogram]
    with:
      columns: ["fit = if(regimes == 1, '1 regime', '3 regimes')"]
      where: ["regimes == 1 and model == 'LACD(1,1)' or regimes == 3 and model == 'LACD(1,1) SUR'"]
  figure-2:
    stage: plot
    in: compared
    with:
      caption: Specification tests of the one-regime and the three-regime SUR log MS-ACD(1,1) model for {symbol}
      facet: [fit]
      columns: 2
      down: true
      height: 8.5
      panels:
        - &densities
          title: '{fit}, in sample'
          where: ["sample == 'in'"]
          x: point
          x_axis: Log residual
          y_axis: Density
          layers:
            - {y: kernel, color: blue, label: Kernel estimate}
            - {y: implied, color: red, dash: dashed, label: Implied by the model}
        - &histogram
          title: '{fit}, in sample'
          where: ["sample == 'in'"]
          x: pit
          x_axis: 'Probability transform $\zeta$'
          y_axis: Density
          layers:
            - {kind: bars, y: density, color: lightgrey, label: Histogram}
            - {kind: hline, y: lower, color: black, dash: dotted, label: 95 % band}
            - {kind: hline, y: upper, color: black, dash: dotted, label: 95 % band}
        - {<<: *densities, title: '{fit}, out of sample', where: ["sample == 'out'"]}
        - {<<: *histogram, title: '{fit}, out of sample', where: ["sample == 'out'"]}

  figure-4:
    stage: plot
    in: durations
    with:
      caption: Price of {symbol} over the sample
      y: price
      x_axis: Trade number
      y_axis: Price
      height: 3
