// Package irace translates an irace scenario into an experiment file that drives
// the same target-runner. It reads the files of irace 3 and 4, and needs no R.
//
// The file serves both a tuning, which searches ranges as irace does, and a design,
// which crosses a few levels of each factor:
//
//   - a categorical or ordinal parameter becomes a factor with the same levels;
//   - a numeric parameter becomes a range, with its scale and its digits;
//   - a condition or a forbidden configuration becomes a formula that keeps R's
//     meaning, in which an inactive parameter is NA;
//   - maxExperiments becomes the tuning's budget, and the size of a balanced fraction;
//   - initial configurations and test instances become the tuning's;
//   - the target-runner gets the arguments that irace would give it.
//
// A scenario may hold any R code. What has no counterpart is left out and named
// with its file and line: as an obstacle if the experiment would not run as the
// scenario does, and otherwise in a note. A parameter that cannot be read is an error.
package irace
