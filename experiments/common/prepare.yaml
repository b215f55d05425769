# The data preparation that the papers share. An experiment includes this file,
# defines the node `ticks` (its simulated stand-in) and reads from `cleaned`.
# Under --data the user's files take the place of `ticks`.
params:
  # For your files, where they do not say; a dataset.yaml beside them also does.
  zone: null
  symbol: null
  date: null
  date_order: null
  bar_stamp: null
  skip_bad_rows: null
  # Cleaning.
  hours: auto          # or "09:30-11:30,13:00-15:00", or always
  hours_from: {}       # other hours from a date on, as {2024-11-05: "09:00-11:30,12:30-15:30"}
  trim_open: 0s
  half_days: shorten
  rules: bnhls
  exchange: ""         # all venues
  merge: median
  merge_within: 0s     # such as 10ms, where one order fills over several stamps
  merge_quotes: auto   # or median, or last
  tick_size: 0         # no snapping
  quote_lag: null      # that of the rules
  sign: auto
  store_cleaned: true  # false saves disk, and cleans again for each step that reads the ticks
nodes:
  cleaned:
    stage: clean
    in: ticks
    store: "${store_cleaned}"
    with:
      hours: "${hours}"
      hours_from: "${hours_from}"
      trim_open: "${trim_open}"
      half_days: "${half_days}"
      rules: "${rules}"
      exchange: "${exchange}"
      merge: "${merge}"
      merge_within: "${merge_within}"
      merge_quotes: "${merge_quotes}"
      tick_size: "${tick_size}"
      quote_lag: "${quote_lag}"
      sign: "${sign}"
own_data:
  ticks:
    stage: read.ticks
    with:
      path: "${data}"
      zone: "${zone}"
      symbol: "${symbol}"
      date: "${date}"
      date_order: "${date_order}"
      bar_stamp: "${bar_stamp}"
      skip_bad_rows: "${skip_bad_rows}"
