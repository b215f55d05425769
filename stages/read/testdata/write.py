"""Writes the Parquet files here, of invented rows, in forms that Arrow's Go library cannot write."""
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

times = pd.to_datetime(["2024-01-02 09:30:00.25", "2024-01-31 14:30:59.00"])
rest = {"price": [1234.5, 1235.0], "size": pa.array([1200, 7], pa.int32()), "other": [None, 1.5]}


def write(name, columns, **options):
    pq.write_table(pa.table({**rest, **columns}), name + ".parquet", write_statistics=False, **options)


split = {"use_dictionary": False, "use_byte_stream_split": True, "store_schema": False}
write("split-v1", {"time": times}, **split)
write("split-v2", {"time": times}, data_page_version="2.0", **split)
write("lz4", {"time": times}, compression="lz4", store_schema=False)
write("half", {"time": times, "size": np.array([1200, 7], np.float16)}, store_schema=False)
write("int96-naive", {"time": times}, use_deprecated_int96_timestamps=True)
write("int96-zoned", {"time": times.tz_localize("America/New_York")}, use_deprecated_int96_timestamps=True)
write("duration", {"date": times.date, "time": times - times.normalize()})
write("etc-utc", {"time": times.tz_localize("America/New_York").tz_convert("Etc/UTC")})
write("unsigned", {"id": pa.array([2**64 - 1, 1], pa.uint64())}, store_schema=False)

spark = pa.table({**rest, "time": times.tz_localize("America/New_York")})
with pq.ParquetWriter("int96-spark.parquet", spark.schema, use_deprecated_int96_timestamps=True, store_schema=False) as out:
    out.write_table(spark)
    out.add_key_value_metadata({"org.apache.spark.version": "3.5.0"})
