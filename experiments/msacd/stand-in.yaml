# The stand-in for Boeing's trades of November 1996: 9,092 durations from Table IV's estimates for the
# total sample, laid over 19 days in whole seconds. Buys depend on the regime as in Table V's model 3.
nodes:
  stand-in-draws:
    stage: simulate.msacd
    with:
      n: 9092
      regimes:
        - omega: -0.0165
          alpha: 0.0262
          beta: 0.9511
          kappa: 2.1955
          sigma2: 0.8665
          next: [0.3889, 0.4290, 0.1821]
        - omega: 0.0187
          alpha: 0.0188
          beta: 0.9812
          kappa: 1.6577
          sigma2: 0.4080
          next: [0.2211, 0.6065, 0.1724]
        - omega: -0.0399
          alpha: 0.0077
          beta: 0.9741
          kappa: 3.0937
          sigma2: 1.6414
          next: [0.3279, 0.5410, 0.1311]
  stand-in-events:
    stage: select
    in: stand-in-draws
    with:
      columns: [duration, "buy_probability = pnorm(0.3578 + if(regime == 2, -0.25, regime == 3, -0.2468, 0))"]
  ticks:
    stage: simulate.tape
    store: false
    in: {events: stand-in-events}
    with:
      symbol: BA
      start: 1996-11-01
      days: 19
      resolution: 1s
      # The paper draws its pattern but does not print it. This inverted U peaks as Table I implies.
      diurnal: [26, 35, 49, 63, 71, 69, 58, 44, 33]
      smooth: true
      price: 93.625
      volatility: 0.2
      tick_size: 0.125
      quotes: true
own_data:
  stand-in-draws: null
  stand-in-events: null
