# Times highfrequency's cleaning of nine weeks' copies of its raw samples, the work of BenchmarkCleanTAQ.
# Prints CSV: millions of input rows a CPU second, the median of three. Exits 3 if highfrequency is not installed.
if (!requireNamespace("highfrequency", quietly = TRUE)) {
  message("highfrequency is not installed")
  quit(status = 3)
}
data.table::setDTthreads(1)

weeks <- function(sample) {
  data.table::rbindlist(lapply(0:8, function(week) {
    copy <- data.table::copy(sample)
    data.table::set(copy, j = "DT", value = sample$DT + week * 7 * 86400)
    copy
  }))
}

report <- function(case, rows, clean) {
  seconds <- replicate(3, {
    input <- data.table::copy(rows) # the package changes its argument
    sum(system.time(clean(input))[c("user.self", "sys.self")])
  })
  cat(sprintf("highfrequency,%s,%s,%.4f\n", as.character(packageVersion("highfrequency")), case, nrow(rows) / 1e6 / median(seconds)))
}

cat("peer,version,case,rate\n")
report("trades", weeks(highfrequency::sampleTDataRaw), function(rows) highfrequency::tradesCleanup(tDataRaw = rows, exchanges = "N", report = FALSE))
report("quotes", weeks(highfrequency::sampleQDataRaw), function(rows) highfrequency::quotesCleanup(qDataRaw = rows, exchanges = "N", report = FALSE))
