package experiments

import (
	"errors"

	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/textfile"
)

// A FileError is a fault in an input file. Find it with [errors.As] on a *FileError.
// Its fields are:
//
//	File string // the path
//	Line int    // from 1, or 0 when the fault concerns the whole file
//	Err  error  // what is wrong, with the remedy
type FileError = textfile.Error

// A Failure is an error of a job that is not the fault of its input: a run did not
// succeed, or the machine let the work down. Find it with [errors.As] on a *Failure.
// Its one field, Err, is the cause.
type Failure = job.Failure

var (
	// ErrConflict says that a directory holds runs that are not comparable with
	// those of the experiment.
	ErrConflict = store.ErrConflict
	// ErrNoInstances says that a part leaves its instance files to the user, who gave none.
	ErrNoInstances = spec.ErrNoInstances

	errNotLoaded = errors.New("there is no experiment; get one from Load or Parse")
	errNotOpened = errors.New("there is no directory; get one from Open or Run")
)
