package job

import (
	"context"
	"errors"
	"fmt"

	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/summary"
	"github.com/doelab/doelab/internal/number"
)

// A Failure is an error that is not the fault of the input: a run did not succeed,
// or the machine let the work down.
type Failure struct{ Err error }

func (f *Failure) Error() string { return fmt.Sprint(f.Err) }

func (f *Failure) Unwrap() error { return f.Err }

// SweepFault marks the error of a sweep as a failure, unless the sweep refused the experiment.
func SweepFault(err error) error {
	if err == nil || errors.Is(err, store.ErrConflict) {
		return err
	}
	return &Failure{err}
}

// endsJob reports whether an error is bad input or an interruption, as opposed to
// one part's failure.
func endsJob(ctx context.Context, err error) bool {
	_, isFailure := errors.AsType[*Failure](err)
	return err != nil && (!isFailure || ctx.Err() != nil)
}

// unsuccessful returns a failure if any run did not succeed.
func unsuccessful(c summary.Counts) error {
	if c.Unsuccessful() == 0 {
		return nil
	}
	first := "see the logs"
	if len(c.Failures) > 0 {
		first = c.Failures[0]
	}
	return &Failure{fmt.Errorf("%d of %s did not succeed; the first: %s",
		c.Unsuccessful(), number.Count(c.Planned, "run"), first)}
}
