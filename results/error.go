package results

import "github.com/doelab/doelab/internal/textfile"

// A FileError is a fault in an input file. Its fields are
//
//	File string // the file's path, or the name that stands for a stream
//	Line int    // counted from 1, or 0 if the fault concerns the whole file
//	Err  error  // what is wrong, with the remedy
//
// It prints as "file:line: message", and unwraps to Err. Errors hold a pointer
// to it, so look for one with errors.AsType[*results.FileError](err).
type FileError = textfile.Error
