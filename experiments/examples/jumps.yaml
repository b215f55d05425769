# On which days does the price jump, when, and by how much?
#   tickpaper run jumps.yaml --data ticks/
# Without --data it runs on a simulated tape.
name: jumps
title: Jumps in the price
params: {zone: null, price: auto, minutes: 5, level: 0.01, periodicity: false}
own_data:
  ticks: {stage: read.ticks, with: {path: "${data}", zone: "${zone}"}}

nodes:
  ticks: {stage: simulate.tape, with: {days: 10, mean_duration: 10s, jumps: 0.5, jump_size: 0.01}}
  cleaned: {stage: clean, in: ticks}
  days: {stage: test.jump_days, in: cleaned, with: &test {price: "${price}", minutes: "${minutes}", level: "${level}"}}
  jumps: {stage: test.lee_mykland, in: cleaned, with: {<<: *test, periodicity: "${periodicity}"}}

  table-days:
    stage: tabulate
    in: days
    with:
      caption: Daily tests for jumps in ${minutes}-minute returns
      panels: [symbol]
      rows: [date]
      columns: [test]
      values: [{value: statistic, format: '%.2f', stars: true}]
      notes: ["A jump raises the bipower ratio, gives the swap variance statistic its own sign, and lowers that of fourth powers."]
      labels: {date: Date, huang_tauchen: Bipower ratio, jiang_oomen: Swap variance, ait_sahalia_jacod: Fourth powers}
  table-jumps:
    stage: tabulate
    in: jumps
    with:
      caption: Jumps found by Lee and Mykland's test at the level ${level}
      rows: [symbol, time]
      values: [{value: percent = 100 * size, label: Size (%)}, statistic, critical]
      format: '%.2f'
      labels: {symbol: Symbol, time: End of the return, statistic: Statistic, critical: Critical value}
  figure-jumps:
    stage: plot
    in: jumps.returns
    with:
      caption: Each ${minutes}-minute return over the volatility before it, with the critical values
      facet: [symbol]
      x: clock
      layers:
        - {kind: points, y: statistic, size: 1.2}
        - {y: critical, group: [date], color: red}
        - {y: -critical, group: [date], color: red}
      x_axis: Time of day
      y_axis: Statistic
