// Package irace translates an irace scenario into an experiment file that drives
// the same target-runner. It reads the files of irace 3 and 4, and needs no R.
//
// irace samples from ranges, while an experiment crosses a few levels of each
// factor. So what [Translate] returns is a starting point, made to be edited:
//
//   - a categorical or ordinal parameter becomes a factor with the same levels;
//   - a range becomes up to four levels, evenly spaced on its linear or log scale;
//   - a condition or a forbidden configuration becomes a formula that keeps R's
//     meaning, in which an inactive parameter is NA;
//   - maxExperiments becomes the size of a balanced fraction, or else replicates;
//   - the target-runner gets the arguments that irace would give it.
//
// A scenario may hold any R code. What has no counterpart is left out and named
// with its file and line: as an obstacle if the experiment would not run as the
// scenario does, and otherwise in a note. A parameter that cannot be read is an error.
package irace
