package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var errNoAnalysis = errors.New("its analysis is not")

// tooManyJobs matches sbatch's refusals that a smaller array may escape: a limit on the
// submitted jobs of a QOS or an association, on an array's size, or on the whole queue.
var tooManyJobs = regexp.MustCompile(
	`(Max|Grp)SubmitJob|Invalid job array specification|job queue full|temporarily unable to accept job`)

// Submit queues the array, and a job that analyses the directory when the array has
// ended in any way. It returns their ids on the batch's [Batch.Cluster]; if only the
// array was queued, its id comes with the error. While the cluster refuses the array
// for its size, the runs are packed into fewer tasks.
func (b *Batch) Submit(ctx context.Context) (jobs []string, err error) {
	return b.submit(ctx, func(error) {})
}

// Cluster returns the name of the cluster that took the batch, or "" for the local one.
func (b *Batch) Cluster() string { return b.cluster }

func (b *Batch) submit(ctx context.Context, repacked func(refusal error)) ([]string, error) {
	array, err := b.queueArray(ctx, repacked)
	if err != nil {
		return nil, err
	}
	jobs := []string{array}
	name := describe(onCluster(jobs, b.cluster))
	if err := b.record(jobs); err != nil {
		return jobs, fmt.Errorf("array %s is queued, but could not be recorded: %w; "+
			"scancel it before you submit again", name, err)
	}
	analysis, _, err := b.queue(ctx, analysisScript, b.scriptAfter(array))
	if err != nil {
		return jobs, fmt.Errorf("array %s is queued, but %w: %w", name, errNoAnalysis, err)
	}
	jobs = append(jobs, analysis)
	if err := b.record(jobs); err != nil {
		return jobs, fmt.Errorf("array %s and analysis %s are queued, but the analysis could not be recorded: %w",
			name, analysis, err)
	}
	return jobs, nil
}

// queueArray saves the batch and queues its array, with as many tasks as the cluster takes.
func (b *Batch) queueArray(ctx context.Context, repacked func(refusal error)) (string, error) {
	for {
		content, err := json.Marshal(b)
		if err != nil {
			return "", err
		}
		if err := b.save(batchFile, string(content)); err != nil {
			return "", err
		}
		id, cluster, refusal := b.queue(ctx, arrayScript, b.Script())
		switch {
		case refusal == nil:
			b.cluster = cluster
			return id, nil
		case strings.Contains(refusal.Error(), "timed out"):
			return "", fmt.Errorf("%w\nThe array may be queued all the same; look with squeue before you submit again", refusal)
		case !tooManyJobs.MatchString(refusal.Error()):
			return "", refusal
		case len(b.Tasks) <= 1 || b.pack == nil:
			return "", fmt.Errorf("%w\nNothing is queued, since the cluster takes no more jobs now; "+
				"submit again when some of yours have ended", refusal)
		}
		// Just under half leaves room for the analysis where the limit is a round number.
		if err := b.pack(max((len(b.Tasks)-1)/2, 1)); err != nil {
			return "", err
		}
		repacked(refusal)
	}
}

func (b *Batch) queue(ctx context.Context, name, script string) (id, cluster string, err error) {
	if err := b.save(name, script); err != nil {
		return "", "", err
	}
	return sbatch(ctx, b.folder, name)
}

// record notes the batch's jobs, for a later submission to look for.
func (b *Batch) record(jobs []string) error {
	if b.cluster != "" {
		if err := b.save(clusterFile, b.cluster); err != nil {
			return err
		}
	}
	return b.save(jobsFile, strings.Join(jobs, "\n"))
}
