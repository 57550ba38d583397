# Usage: simulate.R REPLICATIONS. Familywise error of four procedures: 6 variables, n = 100.
replications <- as.numeric(commandArgs(trailingOnly = TRUE)[1])
methods <- c("bonferroni", "holm", "hochberg", "hommel")
errors <- setNames(numeric(length(methods)), methods)
set.seed(1)
for (replication in seq_len(replications)) {
  r <- cor(matrix(rnorm(600), 100, 6))
  r <- r[upper.tri(r)]
  p <- 2 * pt(-abs(r) * sqrt(98 / (1 - r^2)), 98)
  for (method in methods) {
    errors[method] <- errors[method] + any(p.adjust(p, method) <= 0.05)
  }
}
print(errors / replications)
