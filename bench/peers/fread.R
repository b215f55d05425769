# Prints the mean CPU seconds that data.table::fread takes to read a file of
# trades on one thread, with its stamps parsed. BenchmarkReadTicks in stages/read
# runs it on the file that it reads itself.
#
#   Rscript bench/peers/fread.R FILE
path <- commandArgs(trailingOnly = TRUE)[1]
read <- function() data.table::fread(path, nThread = 1, tz = "UTC", showProgress = FALSE)
stopifnot(inherits(read()$DT, "POSIXct"))
seconds <- replicate(5, sum(system.time(read())[c("user.self", "sys.self")]))
cat(mean(seconds), "\n")
