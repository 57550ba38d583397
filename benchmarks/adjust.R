# Usage: adjust.R FILE N METHOD. Prints the indices that are significant at .05.
arguments <- commandArgs(trailingOnly = TRUE)
r <- scan(arguments[1], quiet = TRUE)
df <- as.numeric(arguments[2]) - 2
p <- 2 * pt(-abs(r) * sqrt(df / (1 - r^2)), df)
cat(which(p.adjust(p, arguments[3]) <= 0.05), sep = "\n")
