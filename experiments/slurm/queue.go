package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The queue is asked ever less often, to spare the controller.
const (
	pollFirst   = 2 * time.Second
	pollLongest = time.Minute
	settleTime  = 6 * time.Second
)

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// call runs one of Slurm's commands, and returns its output.
func call(ctx context.Context, dir, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = dir
	output, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("there is no %s here; submit from a Slurm login node, or with another scheduler use RunOptions.Shard", name)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", cmp.Or(ctx.Err(), fmt.Errorf("%s failed: %s", name, strings.TrimSpace(string(exit.Stderr))))
	}
	return string(output), err
}

var (
	// jobID matches what "sbatch --parsable" prints: "123" or "123;cluster".
	jobID         = regexp.MustCompile(`(?m)^(\d+)(;.*)?\s*$`)
	arraySizeLine = regexp.MustCompile(`MaxArraySize\s*=\s*(\d+)`)
)

func sbatch(ctx context.Context, dir, script string) (id string, err error) {
	output, err := call(ctx, dir, "sbatch", "--parsable", script)
	if err != nil {
		return "", err
	}
	match := jobID.FindStringSubmatch(output)
	if match == nil {
		return "", fmt.Errorf("sbatch printed %q instead of a job id", output)
	}
	return match[1], nil
}

// maxArraySize asks the cluster for its cap on array indices, and otherwise
// assumes a little under Slurm's default.
func maxArraySize(ctx context.Context) int {
	config, _ := call(ctx, "", "scontrol", "show", "config")
	if match := arraySizeLine.FindStringSubmatch(config); match != nil {
		size, _ := strconv.Atoi(match[1]) // digits
		return max(size, 1)
	}
	return 1000
}

// queued returns those of some jobs that are waiting or running. It lists all of
// the user's jobs, because asking for one that has left the queue is an error
// that looks like any other.
func queued(ctx context.Context, jobs []string) ([]string, error) {
	output, err := call(ctx, "", "squeue", "--noheader", "--me", "--format=%F")
	return slices.DeleteFunc(slices.Clone(jobs), func(id string) bool { return !slices.Contains(strings.Fields(output), id) }), err
}

// Queued returns the jobs of a directory's earlier batches that have not ended.
func Queued(ctx context.Context, dir string) ([]string, error) {
	batches, _ := os.ReadDir(filepath.Join(dir, batchesDir)) // there may be none
	var jobs []string
	for _, batch := range batches {
		ids, _ := os.ReadFile(filepath.Join(dir, batchesDir, batch.Name(), jobsFile)) // absent if sbatch refused it
		jobs = append(jobs, strings.Fields(string(ids))...)
	}
	if jobs == nil {
		return nil, nil
	}
	return queued(ctx, jobs)
}

// Wait returns when the jobs have left the queue. A failure to ask does not mean
// that they have, so it is passed to trouble and the wait goes on.
func Wait(ctx context.Context, jobs []string, trouble func(error)) error {
	for pause := pollFirst; ; pause = min(pause*5/4, pollLongest) {
		left, err := queued(ctx, jobs)
		if err == nil && len(left) == 0 {
			return nil
		}
		if err != nil && ctx.Err() == nil {
			trouble(err)
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}
