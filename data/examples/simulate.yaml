# Makes the rows of simulated-trades.csv; data/README.md has the command.
name: simulated-trades
seed: 1
nodes:
  waits: {stage: simulate.acd, with: {n: 5000}}
  tape:
    stage: simulate.tape
    in: waits
    with: {days: 5, diurnal: [0.6, 1.1, 1.4, 1.2, 0.7], smooth: true, spread: 0.02}
