# Rscript expected.R > expected.tsv: each study's variables and pairs, computed by hand in R.
all <- read.csv("answers.csv", check.names = FALSE)
report <- function(study, v, method) {
  for (name in names(v)) cat(study, name, "", sum(!is.na(v[[name]])),
    sprintf("%.15g\n", mean(v[[name]], na.rm = TRUE)), sep = "\t")
  for (pair in combn(setdiff(names(v), "Ticked"), 2, simplify = FALSE)) {
    both <- na.omit(v[pair])
    cat(study, pair, nrow(both), sprintf("%.15g\n", cor(both, method = method)[1, 2]), sep = "\t")
  }
}
number <- function(x) suppressWarnings(as.numeric(replace(x, x == -9, NA)))
cat("study\tfirst\tsecond\tn\tmean_or_r\n")

d <- subset(all, Done == "True" & `Time (s)` >= 120 & site != "Pilot")
d <- d[!(((d$check1 == 2) + (d$check2 == 5) < 1) %in% TRUE), ]
q <- cbind(number(d$q1), number(d$q2), 6 - number(d$q3))
report("every-key.toml", data.frame(check.names = FALSE,
  `Worry, total` = ifelse(rowSums(!is.na(q)) >= 2, 3 * rowMeans(q, na.rm = TRUE), NA),
  Pain = match(tolower(d$pain), c("none", "mild", "severe")) - 1,
  Smoker = match(tolower(d$smoker), c("no", "yes")) - 1,
  Ticked = as.numeric(d$tick == "x"), Age = number(d$age),
  Checks = ((d$check1 == 2) + (d$check2 == 5)) / 2), "spearman")

d <- subset(all, Done == "True")
report("no-variables.toml", data.frame(lapply(d[c("q1", "q2", "age")], number)), "pearson")
