package slurm

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/atomicfile"
)

// A network disk may show one machine's files to another only later. Tests shorten these times.
var (
	// diskDelay is how long a file that must be there is waited for. It is a little over the
	// minute for which NFS caches a directory by default: acdirmax, in nfs(5).
	diskDelay = 70 * time.Second
	// settleTime is how long records that may never come are waited for.
	settleTime = 6 * time.Second
	diskPoll   = 2 * time.Second
)

// await reports whether something shows on the disk within diskDelay.
func await(ctx context.Context, shows func() bool) (bool, error) {
	for waited := time.Duration(0); !shows(); waited += diskPoll {
		if waited >= diskDelay {
			return false, nil
		}
		if err := sleep(ctx, diskPoll); err != nil {
			return false, err
		}
	}
	return true, nil
}

// readBatchFile waits only for a path that a submission could have written.
func readBatchFile(path string) (content []byte, err error) {
	batches := filepath.Dir(filepath.Dir(path))
	_, _ = await(context.Background(), func() bool { // err tells what came of it
		content, err = atomicfile.Read(path)
		return !errors.Is(err, fs.ErrNotExist) || filepath.Base(batches) != batchesDir
	})
	return content, err
}

// awaitPlan waits until the directory shows the manifest and, in a chain, the runs of a task and
// the results that they were chosen by. Any other fault is left for the task to report.
func (b *Batch) awaitPlan(task int) error {
	shown, err := await(context.Background(), func() bool {
		if b.Round.Number == 0 {
			return store.IsSetUp(b.Dir)
		}
		records, err := store.Open(b.Dir)
		if err != nil {
			return !errors.Is(err, fs.ErrNotExist)
		}
		isUnplanned := func(run int) bool { return run >= records.Runs.Len() }
		return !slices.ContainsFunc(b.Tasks[task], isUnplanned) && len(records.Finished()) >= b.Round.Finished
	})
	if shown || err != nil || b.Round.Number == 0 { // a design's tasks can do without the manifest
		return err
	}
	return fmt.Errorf("after %v, this machine still does not see all that round %d was planned from in %s; "+
		"check that the nodes share that disk, and submit again", diskDelay, b.Round.Number, b.Dir)
}

// Settled opens the run directory after its jobs have ended. Their last records
// may show on a network disk only later, so while runs are missing it looks again,
// until nothing new has come for some time.
func (b *Batch) Settled(ctx context.Context) (*experiments.Directory, error) {
	if _, err := await(ctx, func() bool { return store.IsSetUp(b.Dir) }); err != nil {
		return nil, err
	}
	for pending, quiet := -1, time.Duration(0); ; quiet += diskPoll {
		d, err := experiments.Open(b.Dir)
		if err != nil {
			return nil, err
		}
		summary := d.Summary()
		if now := summary.Pending(); now != pending {
			pending, quiet = now, 0
		}
		hasRound := b.Round.Number > 0 && finished(summary) >= b.Round.Finished+b.Runs()
		if pending == 0 || hasRound || quiet >= b.patience(summary) {
			return d, nil
		}
		if err := sleep(ctx, diskPoll); err != nil {
			return nil, err
		}
	}
}

// patience returns how long to wait for further records. Those that are missed are only made
// again, but a round with none stops its chain, so if its tasks have run it gets longer.
func (b *Batch) patience(now experiments.Summary) time.Duration {
	isEmptyRound := b.Round.Number > 0 && !b.RetryFailed && finished(now) <= b.Round.Finished
	if isEmptyRound && b.hasTaskOutput() && reasonIn(b.folder, setupFailedFile) == nil {
		return diskDelay
	}
	return settleTime
}

func (b *Batch) hasTaskOutput() bool {
	entries, _ := os.ReadDir(b.folder) // a batch that was never queued has no folder
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		isOutput, _ := filepath.Match("task-*.out", entry.Name())
		return isOutput
	})
}
