# Fits an exponential ACD(1,1) by maximum likelihood. own-r.yaml runs it.
task <- jsonlite::fromJSON("task.json")
set.seed(task$seed)
x <- read.csv(task$inputs$input)[[task$params$column]]

if (length(x) < 50) {
  writeLines("needs 50 durations", "skip.txt")
  quit()
}

minus_loglik <- function(p) {
  psi <- c(mean(x), filter(p[1] + p[2] * head(x, -1), p[3], method = "recursive", init = mean(x)))
  if (any(psi <= 0)) Inf else sum(log(psi) + x / psi)
}
fit <- optim(task$params$start, minus_loglik, hessian = TRUE, control = list(reltol = 1e-12, maxit = 2000))
if (fit$convergence != 0) writeLines("the fit did not converge", "warnings.txt")

estimates <- data.frame(name = c("omega", "alpha1", "beta1"), value = fit$par, se = sqrt(diag(solve(fit$hessian))))
write.csv(estimates, task$outputs$estimates, row.names = FALSE)
