// Package doelab calibrates optimisation algorithms by designed experiments. This
// package has no code: it shows how the others fit together.
//
// Start with the package experiments, which does the whole job of the command. The
// stages below it can be used alone: doe plans runs, solver defines algorithms,
// generators gives instances, results holds tables, anova fits them, and plots draws.
//
// The example defines a new flowshop algorithm and calibrates it.
package doelab
