# Times ACDm's ACD(1,1) with standard errors on its adjDur series, the work of BenchmarkFitAdjDur.
# Prints CSV: the median CPU seconds of five fits for each distribution. Exits 3 if ACDm is not installed.
if (!requireNamespace("ACDm", quietly = TRUE)) {
  message("ACDm is not installed")
  quit(status = 3)
}
data("adjDurData", package = "ACDm", envir = environment())
durations <- as.numeric(adjDurData$adjDur)

cat("peer,version,case,seconds\n")
for (dist in c("exponential", "weibull", "burr")) {
  seconds <- replicate(5, {
    used <- system.time(ACDm::acdFit(durations, model = "ACD", dist = dist, order = c(1, 1), output = FALSE))
    used[["user.self"]] + used[["sys.self"]]
  })
  cat(sprintf("ACDm,%s,%s,%.4f\n", as.character(packageVersion("ACDm")), dist, median(seconds)))
}
