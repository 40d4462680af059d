# Prints the expected values of describe_test.go.
options(digits = 15)
for (n in c(2, 7, 10, 10002)) {
  x <- ((seq_len(n) * 7919) %% 10007)^2 %% 1009 / 8
  cat("{", n, ", []float64{", paste(c(mean(x), sd(x), quantile(x)), collapse = ", "), "}},\n", sep = "")
}
