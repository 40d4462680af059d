# Writes reference.txt: Rscript reference.R > reference.txt
# Each line is a name and its values. Codes count from 0.
set.seed(1)
put <- function(name, values) cat(name, format(values, digits = 15), "\n")
code <- function(f) as.integer(f) - 1
putData <- function(name, d) {
  for (column in c("a", "b", "block")) put(paste0(name, ".", column), code(d[[column]]))
  put(paste0(name, ".y"), d$y)
}
draw <- function(levels, blocks) {
  d <- expand.grid(a = factor(1:levels[1]), b = factor(1:levels[2]), block = factor(1:blocks))
  d$y <- round(2 * code(d$a) - code(d$b) + code(d$a) * code(d$b) + 3 * code(d$block) + rnorm(nrow(d)), 2)
  d
}

# A complete design. Each effect shrinks by 1 - 1/F, where F is against the residual or,
# with the blocks as a sample, against the term's interaction with the block.
d <- draw(c(3, 2), 5)
putData("complete", d)
effects <- proj(aov(y ~ block + a * b, d))[1:6, c("a", "b", "a:b")]
shrunken <- function(f) mean(d$y) + effects %*% pmax(1e-6, 1 - 1 / f) # enough is left to break a tie
pooled <- anova(lm(y ~ block + a * b, d))
put("complete.mean", tapply(d$y, list(d$a, d$b), mean))
put("complete.pooled", shrunken(pooled[colnames(effects), "F value"]))
strata <- summary(aov(y ~ a * b + Error(block / (a * b)), d))
put("complete.paired", shrunken(sapply(strata[-1], function(s) s[[1]][1, "F value"])))
put("complete.pooled.difference", c(
  mean(d$y[seq(6, 30, 6)] - d$y[seq(1, 30, 6)]), sqrt(2 * pooled["Residuals", "Mean Sq"] / 5), pooled["Residuals", "Df"]))
paired <- t.test(d$y[seq(6, 30, 6)], d$y[seq(1, 30, 6)], paired = TRUE)
put("complete.paired.difference", c(paired$estimate, paired$stderr, paired$parameter))

# With runs missing, a treatment's mean is its least-squares mean.
d <- d[-c(9, 16, 29), ]
putData("missing", d)
grid <- expand.grid(a = levels(d$a), b = levels(d$b), block = levels(d$block))
put("missing.mean", tapply(predict(lm(y ~ block + a * b, d), grid), list(grid$a, grid$b), mean))

# One run of each treatment but the last, which main effects alone can compare with the first.
d <- draw(c(4, 3), 1)[-12, ]
putData("single", d)
fit <- lm(y ~ a + b, d)
contrast <- as.numeric(names(coef(fit)) %in% c("a4", "b3"))
put("single.difference", c(contrast %*% coef(fit), sqrt(contrast %*% vcov(fit) %*% contrast), fit$df.residual))

# Dunnett's one-sided critical value for 20 rivals and a known variance, at 5%.
inside <- function(d) integrate(function(z) dnorm(z) * pnorm(z + d * sqrt(2))^20, -Inf, Inf, rel.tol = 1e-10)$value
critical <- uniroot(function(d) inside(d) - 0.95, c(1, 4), tol = 1e-10)$root
put("margin", qt(pnorm(critical), 12))
