// Package anova analyses designed experiments: numbers in, numbers out.
//
// An analysis of variance splits the variation of a response among the factors
// that were varied, and asks of each share whether noise alone could explain it.
//
// # From observations to a recommendation
//
// A [Model] is a response with categorical factors ([Factor], [NewFactor]) and
// perhaps a block, such as the instance. [Fit] returns its ANOVA table as a
// [Result], which says which terms matter. [Result.Means] says how: it estimates
// a term's least-squares means, and compares them as a [Comparison] asks.
// [Result.Choose] goes through the terms and recommends a level of each factor.
// [FitSurface] instead takes numeric factors as numbers, and fits a quadratic in them.
//
// Whatever weakens a result, such as an empty cell, travels with it as a warning
// that states its remedy.
//
// The rows × columns design matrix is never built. A balanced design is solved
// from marginal sums. Any other is solved from cross-tabulated normal equations
// with the block absorbed, and takes its degrees of freedom from their rank.
//
// # Instances as a sample
//
// The residual of [Fit] judges levels on the instances that were run. [FitSample]
// takes those as a sample of others: it tests each term by how consistent it is from
// one instance to the next, whether the design is complete, a fraction or has lost
// runs. [Sample.Means] compares each pair by its own paired differences, and fits
// bars to the pairs. It needs no equal variances, and what it takes to be normal are
// the [Sample.Deviations].
//
// # Around the model
//
// The pooled F-tests assume residuals that are normal ([Normality]), of equal variance
// ([Bartlett], [BrownForsythe]) and independent ([DurbinWatson]). Where they are
// not, fit the [Ranks] or use [Friedman]. [PairedT], [Wilcoxon] and [MannWhitney]
// compare two treatments, and [Holm] adjusts a family of such tests.
// [Comparison.Power] tells whether an experiment is large enough.
//
// # Bad arguments
//
// A function that can return an error does. The others give NaN for what their
// arguments leave undefined, so write p < alpha, which is false for NaN, to ask
// whether something is significant. An α of 0 means 0.05 throughout.
package anova
