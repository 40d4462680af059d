// Package experiments calibrates an algorithm from an experiment file: it plans
// the runs, makes them, and reports which levels are best.
//
// The whole job takes two calls. [Load] or [Parse] checks a file completely, so
// that no fault waits until runs have been paid for. [Experiment.Calibrate] then
// does what "doelab run" does: it runs, confirms and analyses the experiment and
// each of its parts.
//
// The steps can also be taken one by one. [Experiment.Run] makes the runs that a
// directory lacks. [Open] reads a directory, finished or not, and
// [Directory.Analyze] derives the tables and figures from it. A [TableFile] is
// analysed in the same way, though doelab did not make its runs.
//
// The solver is a built-in algorithm, a program, an algorithm of the caller's
// ([LoadOptions.Algorithms]) or any Go function ([Func]).
//
// A fault in an input file is a [FileError], with the file and the line.
package experiments
