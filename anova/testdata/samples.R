# Writes samples.json: seeded data sets with instances as a sample, and what R makes of them.
# Run from this directory: Rscript samples.R
# Needs Debian's r-cran-afex and r-cran-clubsandwich.
suppressMessages({library(afex); library(clubSandwich)})
source("json.R")
options(contrasts = c("contr.sum", "contr.poly"))
set.seed(19590601)

# draw crosses instances, which have the given features, with factors of the given sizes.
# Each level varies between instances by its own amount, so the data are not spherical.
draw <- function(features, sizes) {
  features$instance <- seq_len(nrow(features))
  d <- merge(features, expand.grid(lapply(sizes, seq_len)))
  y <- rnorm(nrow(features))[d$instance] + 0.5 * rnorm(nrow(d))
  for (f in names(sizes)) {
    own <- matrix(rnorm(nrow(features) * sizes[[f]]), nrow(features))
    y <- y + 0.3 * d[[f]] + 0.3 * d[[f]] * own[cbind(d$instance, d[[f]])]
  }
  if (!is.null(d$n)) y <- y + 0.2 * d$n * d$a
  d$y <- round(y, 3)
  d
}
plain <- function(instances) data.frame(row.names = seq_len(instances))
as_factors <- function(d) {
  for (f in setdiff(names(d), "y")) d[[f]] <- factor(d[[f]])
  d
}
case <- function(name, d, order, ...) {
  list(Name = name, Data = lapply(d, I), Factors = I(setdiff(names(d), c("instance", "y"))), Order = order, ...)
}

# complete gives afex's table, and without features the paired t-tests of a's levels.
complete <- function(name, features, sizes, order = 4, type = 3) {
  d <- draw(features, sizes)
  between <- if (ncol(features) > 0) names(features)
  fit <- suppressWarnings(aov_ez("instance", "y", as_factors(d), between = between, within = names(sizes), type = type))
  a <- suppressWarnings(anova(fit, correction = "GG"))
  table <- data.frame(Source = rownames(a), F = a$F, DF1 = a$`num Df`, DF2 = a$`den Df`, P = a$`Pr(>F)`)
  table <- table[lengths(strsplit(table$Source, ":")) <= order, ]
  means <- tapply(d$y, d[c("instance", "a")], mean)
  pairs <- if (is.null(between)) combn(sizes$a, 2, simplify = FALSE, function(p) {
    test <- t.test(means[, p[1]], means[, p[2]], paired = TRUE)
    list(A = p[1] - 1, B = p[2] - 1, Difference = unname(test$estimate),
         Lower = test$conf.int[1], Upper = test$conf.int[2], P = test$p.value)
  })
  case(name, d, order, Type = type, Table = rows(table), Pairs = as.list(pairs))
}

# thinned keeps a share of the runs, and gives CR2's precision of a's pairs.
thinned <- function(name, instances, sizes, share) {
  d <- draw(plain(instances), sizes)
  d <- d[sort(sample(nrow(d), share * nrow(d))), ]
  r <- as_factors(d)
  fit <- lm(reformulate(c("0", names(sizes), "instance"), "y"), r)
  pairs <- combn(sizes$a, 2, simplify = FALSE, function(p) {
    contrast <- matrix(0, 1, length(coef(fit)))
    contrast[p] <- c(1, -1)
    k <- linear_contrast(fit, vcov = "CR2", cluster = r$instance, contrasts = contrast)
    list(A = p[1] - 1, B = p[2] - 1, Difference = k$Est, SE = k$SE, DF = k$df)
  })
  case(name, d, 1, Clustered = pairs)
}

write_json(list(
  complete("two levels", plain(7), list(a = 2)),
  complete("one factor", plain(9), list(a = 5)),
  complete("three factors", plain(14), list(a = 4, b = 3, c = 2)),
  complete("three factors, order 2", plain(14), list(a = 4, b = 3, c = 2), order = 2),
  complete("one feature", data.frame(n = rep(1:3, 4)), list(a = 4)),
  complete("one feature, unequal groups", data.frame(n = rep(1:3, c(3, 7, 4))), list(a = 4, b = 2)),
  complete("unequal groups, Type II", data.frame(n = rep(1:3, c(3, 7, 4))), list(a = 4, b = 2), type = 2),
  complete("two features", expand.grid(n = 1:2, m = 1:3)[rep(1:6, 3), ], list(a = 3, b = 3)),
  complete("two features, unequal groups, order 3",
           expand.grid(n = 1:2, m = 1:3)[rep(1:6, c(2, 5, 3, 4, 2, 3)), ], list(a = 3, b = 3), order = 3),
  thinned("a tenth missing", 12, list(a = 4, b = 3), 0.9),
  thinned("a third kept", 30, list(a = 4, b = 3, c = 2), 1 / 3)
), "samples.json")
