package slurm

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/doelab/doelab/internal/atomicfile"
)

// The queue is asked ever less often, to spare the controller.
const (
	pollFirst   = 2 * time.Second
	pollLongest = time.Minute
)

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// onCluster names jobs as sbatch does: "123" on the local cluster, "123;name" on another.
func onCluster(ids []string, cluster string) []string {
	if cluster == "" {
		return ids
	}
	jobs := make([]string, len(ids))
	for i, id := range ids {
		jobs[i] = id + ";" + cluster
	}
	return jobs
}

// describe lists jobs for a reader.
func describe(jobs []string) string {
	words := make([]string, len(jobs))
	for i, name := range jobs {
		id, cluster, _ := strings.Cut(name, ";")
		words[i] = id
		endsCluster := i+1 == len(jobs) || !strings.HasSuffix(jobs[i+1], ";"+cluster)
		if cluster != "" && endsCluster {
			words[i] += " (on cluster " + cluster + ")"
		}
	}
	return strings.Join(words, " ")
}

// listQueue returns the ids of the user's jobs on some clusters, or on the local one.
// It lists them all, because asking for a job that has left the queue is an error
// that looks like any other.
func listQueue(ctx context.Context, clusters string) ([]string, error) {
	args := []string{"--noheader", "--me", "--all", "--format=%F"} // --all shows hidden partitions
	if clusters != "" {
		args = append(args, "--clusters="+clusters)
	}
	output, err := call(ctx, "", "squeue", args...)
	var ids []string
	for line := range strings.Lines(output) {
		ids = append(ids, strings.TrimSpace(line)) // a heading, "CLUSTER: name", equals no id
	}
	return ids, err
}

// queued returns those of some jobs that are waiting or running. A job without a
// cluster's name is looked for locally, and where the environment sends jobs.
func queued(ctx context.Context, jobs []string) ([]string, error) {
	defaults := slices.Compact([]string{"", Options{Extra: optionsOfEnvironment()}.value("clusters")})
	queues := map[string][]string{}
	var left []string
	for _, name := range jobs {
		id, cluster, named := strings.Cut(name, ";")
		places := defaults
		if named {
			places = []string{cluster}
		}
		for _, place := range places {
			if _, asked := queues[place]; !asked {
				ids, err := listQueue(ctx, place)
				if err != nil {
					return nil, err
				}
				queues[place] = ids
			}
			if slices.Contains(queues[place], id) {
				left = append(left, name)
				break
			}
		}
	}
	return left, nil
}

// recordedCluster returns the cluster of the jobs in a batch's folder, or "" for the
// local one. Of an older batch it knows only the clusters that the script asked for.
func recordedCluster(folder string) string {
	if name, err := atomicfile.Read(filepath.Join(folder, clusterFile)); err == nil {
		return strings.TrimSpace(string(name))
	}
	script, _ := os.ReadFile(filepath.Join(folder, arrayScript)) // without one, nothing was queued
	var asked Options
	for line := range strings.Lines(string(script)) {
		if option, ok := strings.CutPrefix(line, directivePrefix); ok {
			asked.Extra = append(asked.Extra, strings.TrimSpace(option))
		}
	}
	return asked.value("clusters")
}

// Queued returns the jobs of a directory's earlier batches that have not ended.
// One on another cluster is written "id;cluster".
func Queued(ctx context.Context, dir string) ([]string, error) { return queuedAfter(ctx, dir, "") }

// queuedAfter is [Queued] for the batches after the one in a folder, or for all if that is "".
func queuedAfter(ctx context.Context, dir, folder string) ([]string, error) {
	for {
		jobs := jobsAfter(dir, folder)
		left, err := queued(ctx, jobs)
		// The job after a round may have queued the next, and ended, between the two looks.
		if err != nil || len(left) > 0 || slices.Equal(jobs, jobsAfter(dir, folder)) {
			return left, err
		}
	}
}

// batchFolders returns those of a run directory, the oldest first.
func batchFolders(dir string) []string {
	batches, _ := os.ReadDir(filepath.Join(dir, batchesDir)) // there may be none
	var folders []string
	for _, batch := range batches {
		folders = append(folders, filepath.Join(dir, batchesDir, batch.Name()))
	}
	return folders
}

// newFolder names a batch's folder for the time, but after all the others even if this
// machine's clock is behind that of the last.
func newFolder(dir string) string {
	const layout = "20060102T150405.000Z"
	at := time.Now().UTC()
	for _, folder := range batchFolders(dir) {
		made, err := time.Parse(layout, filepath.Base(folder))
		if next := made.Add(time.Millisecond); err == nil && next.After(at) {
			at = next
		}
	}
	return filepath.Join(dir, batchesDir, at.Format(layout))
}

// recordedJobs returns the jobs of the batch in a folder, or nil if sbatch refused it.
func recordedJobs(folder string) []string {
	ids, err := atomicfile.Read(filepath.Join(folder, jobsFile))
	if err != nil {
		return nil
	}
	return onCluster(strings.Fields(string(ids)), recordedCluster(folder))
}

// jobsAfter returns the jobs of the batches after the one in a folder, or of all if that is "".
func jobsAfter(dir, after string) []string {
	var jobs []string
	for _, folder := range batchFolders(dir) {
		if after == "" || filepath.Base(folder) > filepath.Base(after) {
			jobs = append(jobs, recordedJobs(folder)...)
		}
	}
	return jobs
}

// Wait returns when the jobs, named as by [Queued], have left the queue. A failure to
// ask does not mean that they have, so it is passed to trouble and the wait goes on.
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
