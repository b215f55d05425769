# Times an installed stochvol on the work of BenchmarkEffectiveDraws/k=1 in
# stages/estimate/spotvol: three series of 1,716 returns with phi 0.95 and sigma 0.2,
# one chain of 10,000 draws after 400, and the same priors on mu and phi.
#
#   Rscript bench/peers/stochvol.R
#
# sigma^2 keeps stochvol's own gamma prior, for which its interweaving is fastest.
# Only the last state of each path is stored, and effective sizes are taken off the clock.
suppressPackageStartupMessages(library(stochvol))

draws <- 10000
warmup <- 400
seconds <- 0
sizes <- NULL
for (seed in 1:3) {
  set.seed(seed)
  y <- svsim(1716, mu = -10, phi = 0.95, sigma = 0.2)$y
  used <- system.time(
    fit <- svsample(y, draws = draws, burnin = warmup, priormu = c(0, 10), priorphi = c(20, 1.5),
                    keeptime = "last", quiet = TRUE)
  )
  seconds <- seconds + used[["user.self"]] + used[["sys.self"]]
  sizes <- rbind(sizes, coda::effectiveSize(para(fit)[, c("mu", "phi", "sigma")]))
}
cat(sprintf("stochvol %s: %.0f cpu-us/sweep, %.1f worst-ess/cpu-s, %.1f sigma-ess/cpu-s\n",
            packageVersion("stochvol"), 1e6 * seconds / (3 * (draws + warmup)),
            sum(apply(sizes, 1, min)) / seconds, sum(sizes[, "sigma"]) / seconds))
