# Usage: raw.R FILE. Correlates pairwise, and prints the indices that are significant by Holm.
cases <- as.matrix(read.csv(commandArgs(trailingOnly = TRUE)[1]))
pairs <- lower.tri(diag(ncol(cases)))
r <- cor(cases, use = "pairwise.complete.obs")[pairs]
df <- crossprod(!is.na(cases))[pairs] - 2
p <- 2 * pt(-abs(r) * sqrt(df / (1 - r^2)), df)
cat(which(p.adjust(p, "holm") <= 0.05), sep = "\n")
