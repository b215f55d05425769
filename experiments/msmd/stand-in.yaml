# The stand-in for the TAQ trades of February 1993: for each firm, as many durations as
# the paper has, drawn from its published estimates (Tables 5 to 29, seven components)
# and stretched by its published calendar effects (Table 3) over twenty days.
nodes:
  published-firms: {stage: read.table, with: {path: firms.csv}}
  stand-in-firms: {stage: filter, in: published-firms, with: {match: {symbol: "${firms}"}}}
  stand-in-draws: {stage: simulate.msmd, in: stand-in-firms, with: {kbar: 7}}
  stand-in-calendar:
    stage: unpivot
    in: stand-in-firms
    with: {keep: [symbol], columns: [a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12]}
  stand-in-factors: {stage: select, in: stand-in-calendar, with: {columns: [symbol, factor = exp(value)]}}
  ticks:
    stage: simulate.tape
    store: false
    in: {events: stand-in-draws, diurnal: stand-in-factors}
    with:
      start: 1993-02-01
      hours: "10:00-16:00"
      days: 20
      resolution: 1ms
      tick_size: 0.125
      spread: 0.125
      quotes: false

  # Not in the paper: how well the whole chain, from ticks to fit, recovers what it was given.
  # Lambda is left out, since the calendar adjustment rescales it.
  stand-in-truth:
    stage: unpivot
    in: stand-in-firms
    with: {keep: [symbol], columns: [m0, gamma, b], value: truth}
  stand-in-recovered: {stage: join, in: {left: estimates, right: stand-in-truth}, with: {on: [symbol, name]}}
  table-recovery:
    stage: tabulate
    in: stand-in-recovered
    with:
      caption: Parameters of the stand-in, and their estimates with ${preferred} components
      rows: [symbol]
      columns: [name, values]
      values: [{value: value, label: Estimate, se: se}, {value: truth, label: 'True', format: '%.2f'}]
      beside: true
      format: '%.3f'
      labels: {symbol: Symbol, m0: '$m_0$', gamma: '$\gamma_{\bar{k}}$', b: '$b$'}
      notes:
        - Standard errors, in parentheses, describe the highest of several maxima of nearly equal height, and take the calendar effects as known.
          They understate the uncertainty, so an estimate may lie several of them from the truth.
own_data:
  stand-in-firms: null
  stand-in-draws: null
  stand-in-calendar: null
  stand-in-factors: null
  stand-in-truth: null
  stand-in-recovered: null
  table-recovery: null
