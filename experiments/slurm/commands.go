package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/doelab/doelab/internal/advice"
)

// outputGrace is how long a command's children may hold its output open after it has ended.
const outputGrace = 500 * time.Millisecond

// call runs one of Slurm's commands, and returns its output, even if it fails.
func call(ctx context.Context, dir, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = dir
	cmd.Env = environment()
	cmd.WaitDelay = outputGrace
	output, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", advice.Errorf("there is no %s here; submit from a Slurm login node, "+
			"or with another scheduler use %v", name, advice.Shard)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		reason := cmp.Or(strings.TrimSpace(string(exit.Stderr)), exit.String())
		err = cmp.Or(ctx.Err(), fmt.Errorf("%s failed: %s", name, reason))
	}
	return string(output), err
}

// jobLine matches what "sbatch --parsable" prints: "123" or "123;cluster".
var jobLine = regexp.MustCompile(`(?m)^(\d+)(?:;(\S*))?\s*$`)

// sbatch queues a script. A job that has an id is queued, however sbatch ends.
func sbatch(ctx context.Context, dir, script string) (id, cluster string, err error) {
	output, err := call(ctx, dir, "sbatch", "--parsable", script)
	match := jobLine.FindStringSubmatch(output)
	if match == nil {
		return "", "", cmp.Or(err, fmt.Errorf("sbatch printed %q instead of a job id", output))
	}
	return match[1], match[2], nil
}

// assumedTasks is a little under Slurm's default limit, for a cluster that does not tell its own.
const assumedTasks = 1000

// mostTasks returns the size of the largest array that each of some clusters, or the
// local one, is configured to take. It is 0 where arrays are turned off.
func mostTasks(ctx context.Context, clusters string) int {
	var limits []int
	for cluster := range strings.SplitSeq(clusters, ",") {
		args := []string{"show", "config"}
		if cluster != "" {
			args = append([]string{"--clusters=" + cluster}, args...)
		}
		config, _ := call(ctx, "", "scontrol", args...) // sbatch will say what is wrong
		limits = append(limits, arrayLimit(config))
	}
	return slices.Min(limits)
}

// arrayLimit reads the most tasks in an array from what "scontrol show config" prints.
func arrayLimit(config string) int {
	limit, ok := setting(config, "MaxArraySize")
	if !ok {
		limit = assumedTasks
	}
	if tasks, ok := setting(config, "max_array_tasks"); ok {
		limit = min(limit, tasks)
	}
	// Each task counts as a job, and so do the analysis, others' jobs and those that have just ended.
	if jobs, ok := setting(config, "MaxJobCount"); ok {
		limit = min(limit, max(jobs/2, 1))
	}
	return limit
}

func setting(config, name string) (int, bool) {
	match := regexp.MustCompile(`(?i)\b` + name + `\s*=\s*(\d+)`).FindStringSubmatch(config)
	if match == nil {
		return 0, false
	}
	n, err := strconv.Atoi(match[1])
	return n, err == nil
}
