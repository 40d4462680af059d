# Evaluates the conditions of conditions.txt, and prints that file anew:
#   Rscript conditions.R > new && mv new conditions.txt
grid <- expand.grid(x = c(NA, -3, 2.5, 4), y = c(NA, "2", "10", "1.0", "TRUE"), z = c(0, 5), stringsAsFactors = FALSE)
for (source in sub("^\\S+ ", "", readLines("conditions.txt"))) {
  holds <- sapply(seq_len(nrow(grid)), function(i) as.logical(suppressWarnings(eval(parse(text = source), grid[i, ]))))
  cat(paste(ifelse(is.na(holds), "N", ifelse(holds, "T", "F")), collapse = ""), " ", source, "\n", sep = "")
}
