"""Does the work of bench/year.yaml as a user of polars would: a loop over the days.

    python3 bench/peers/days.py FOLDER

FOLDER holds LEAN's CSV files of trades and quotes. Prints CSV: each day's realized variance
on a 5-minute grid, and its effective spread weighted by size. Exits 3 if polars is not installed.
"""
import sys
from pathlib import Path

try:
    import polars as pl
except ImportError:
    print("polars is not installed", file=sys.stderr)
    sys.exit(3)

OPEN, CLOSE, STEP = 34_200_000, 57_600_000, 300_000  # milliseconds after midnight
UNIT = 10_000  # of prices, in a dollar
in_hours = pl.col("time").is_between(OPEN, CLOSE)


def scan(path, names):
    """The leading columns of a file, under the given names."""
    columns = [pl.nth(i).alias(name) for i, name in enumerate(names)]
    return pl.scan_csv(path, has_header=False).select(columns)


def day(trade_file, quote_file):
    trades = (
        scan(trade_file, ["time", "price", "size"])
        .filter(in_hours, pl.col("price") > 0, pl.col("size") > 0)
        .group_by("time", maintain_order=True)
        .agg(pl.col("price").last(), pl.col("size").sum())
    )
    # A row changes one side of the quote, and has 0 for the other.
    quotes = (
        scan(quote_file, ["time", "bid", "bid_size", "ask"])
        .select("time", *(pl.when(pl.col(side) > 0).then(side).forward_fill() for side in ("bid", "ask")))
        .filter(in_hours)
        .filter(pl.col("time").ne_missing(pl.col("time").shift(-1)))
        .filter(pl.col("ask") >= pl.col("bid"))
    )
    matched = trades.join_asof(quotes, on="time").collect()

    paid = (2 * pl.col("price") - pl.col("bid") - pl.col("ask")).abs() / UNIT
    quoted = matched.drop_nulls()
    spread = quoted.select((paid * pl.col("size")).sum() / pl.col("size").sum()).item()

    grid = pl.DataFrame({"time": range(OPEN, CLOSE + 1, STEP)})
    prices = grid.join_asof(matched, on="time")["price"].fill_null(matched["price"][0])
    return (prices.log().diff() ** 2).sum(), spread


print("date,rv,effective")
for trade_file in sorted(Path(sys.argv[1]).glob("*_Trade_Tick.csv")):
    quote_file = trade_file.with_name(trade_file.name.replace("Trade", "Quote"))
    print(trade_file.name[:8], *day(trade_file, quote_file), sep=",")
