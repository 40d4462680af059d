# Writes surfaces.json: second-order fits by lm. Run it in this directory.
source("json.R")
options(contrasts = c("contr.sum", "contr.poly"))
set.seed(15)
code <- function(x) 2 * (x - min(x)) / (max(x) - min(x)) - 1

case <- function(name, points, instances, replicates = 1, kinds = 1, drop = 0, log_a = FALSE) {
  d <- merge(points, expand.grid(kind = 1:kinds, replicate = 1:replicates, instance = 1:instances))
  d$replicate <- NULL
  if (drop > 0) d <- d[-sample(nrow(d), drop), ]
  variables <- names(points)
  x <- lapply(d[variables], code)
  if (log_a) x$a <- code(log(d$a))
  pairs <- combn(variables, 2)
  X <- cbind(do.call(cbind, x), apply(pairs, 2, function(p) x[[p[1]]] * x[[p[2]]]), do.call(cbind, x)^2)
  d$y <- round(100 + 3 * d$instance + d$kind + (x$a - 0.3)^2 + 2 * x$b^2 + x$a * x$b + 0.3 * x$a^2 * x$b +
    rnorm(instances, sd = 0.3)[d$instance] * x$a + rnorm(nrow(d), sd = 0.2), 4)
  if (kinds > 1) X <- cbind(X, contr.sum(kinds)[d$kind, ])
  kept <- 1:(1 + ncol(X))
  fit_to <- function(rows) {
    block <- factor(d$instance[rows])
    if (nlevels(block) > 1) lm(d$y[rows] ~ X[rows, ] + block) else lm(d$y[rows] ~ X[rows, ])
  }
  fit <- fit_to(TRUE)
  treatment <- interaction(d[c(variables, "kind")], drop = TRUE)
  means <- if (instances > 1) lm(d$y ~ treatment + factor(d$instance)) else lm(d$y ~ treatment)
  lack <- suppressWarnings(anova(lm(d$y ~ model.matrix(fit)), means))
  table <- unname(coef(summary(fit))[kept, ])
  k <- length(variables)
  B <- diag(table[1 + k + ncol(pairs) + 1:k, 1])
  B[lower.tri(B)] <- table[1 + k + 1:ncol(pairs), 1] / 2
  B[upper.tri(B)] <- t(B)[upper.tri(B)]
  out <- list(
    Name = name, Data = lapply(d, I), Variables = I(variables), Log = I(if (log_a) "a" else "none"),
    Coefficients = I(table[, 1]), Stationary = I(solve(B, -table[1 + 1:k, 1] / 2)),
    Curvatures = I(rev(eigen(B)$values)),
    Pooled = list(SE = I(table[, 2]), P = I(table[, 4]), DF = fit$df.residual,
      LackOfFit = list(F = lack$F[2], DF1 = lack$Df[2], DF2 = lack$Res.Df[2], P = lack$`Pr(>F)`[2])))
  if (instances == 1) return(out)
  if (drop == 0) { # t-tests on each instance's own coefficients
    own <- sapply(1:instances, function(i) coef(fit_to(d$instance == i)))
    se <- apply(own, 1, function(b) t.test(b)$stderr)
  } else { # the jackknife
    without <- sapply(1:instances, function(i) coef(fit_to(d$instance != i))[kept])
    se <- apply(without, 1, sd) * (instances - 1) / sqrt(instances)
  }
  out$Sampled <- list(SE = I(unname(se)), P = I(unname(2 * pt(-abs(table[, 1] / se), instances - 1))), DF = instances - 1)
  if (drop == 0) {
    Y <- t(sapply(1:instances, function(i) d$y[d$instance == i]))
    test <- anova(lm(Y ~ 1), X = cbind(1, X[d$instance == 1, ]), test = "Spherical")
    out$Sampled$LackOfFit <- list(F = test$F[1], P = test$`H-F Pr`[1])
  }
  out
}

rotatable <- data.frame(a = c(2, 2, 8, 8, 0.7574, 9.2426, 5, 5, 5), b = c(20, 40, 20, 40, 30, 30, 15.858, 44.142, 30))
behnken <- subset(expand.grid(a = -1:1, b = -1:1, c = -1:1), (abs(a) + abs(b) + abs(c)) %in% c(0, 2))
write_json(list(
  case("central composite with five centre runs", rotatable[c(1:9, 9, 9, 9, 9), ], 1),
  case("Box-Behnken on instances", behnken, 6),
  case("logarithmic, with a category", expand.grid(a = c(0.01, 0.1, 0.5, 10), b = c(1, 2, 7)), 5, kinds = 3, log_a = TRUE),
  case("replicated, with missing runs", rotatable, 5, replicates = 2, kinds = 2, drop = 25)
), "surfaces.json")
