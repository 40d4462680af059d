package experiments

import (
	"context"

	"github.com/doelab/doelab/experiments/internal/summary"
	"github.com/doelab/doelab/experiments/internal/usertable"
	"github.com/doelab/doelab/experiments/report"
)

// A TableFile is a user's own table of results.
type TableFile struct {
	// Path is a file, a pattern such as "res/*.csv", or "-" for standard input.
	Path string
	// More are further files or patterns. Several files are joined by the names of their
	// columns, and the column "file" has the part of their names that tells them apart.
	More           []string
	Sheet, Decimal string
	// Wide says that the table has a column for each algorithm. ID are the columns
	// that label a row instead, and Columns those to compare; each is guessed
	// when neither is given.
	Wide        bool
	ID, Columns []string
	// FailureWords are further cells that stand for a failed run, such as "err" or "-1".
	FailureWords []string
}

// DefaultDir returns the directory that outputs go to unless another is named.
func (f TableFile) DefaultDir() string { return usertable.File(f).DefaultDir() }

// Analyze reads the table, analyses it, and writes the tables and figures.
func (f TableFile) Analyze(ctx context.Context, o AnalyzeOptions) (*report.Report, error) {
	return usertable.File(f).Analyze(ctx, usertable.Options{
		Analysis: o.Analysis,
		Plots:    o.Plots,
		Dir:      o.Dir,
		Commands: summary.Options(o).Commands(),
	})
}
