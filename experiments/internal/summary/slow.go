package summary

import (
	"fmt"
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/internal/number"
)

// A finished run was slow if it took so many times the mean CPU time of the others on its
// instance, and some seconds more.
const (
	timesTheFellows = 10
	slackSeconds    = 3
)

// SlowRuns describes the runs that are taking far longer than they should, as their sweeps
// see it, and the finished run that did so most.
func (d *Directory) SlowRuns() []string {
	lines := d.Notices()
	seconds := make([]float64, d.Runs.Instances)
	counts := make([]float64, d.Runs.Instances)
	finished := d.Finished()
	for _, i := range finished {
		instance := d.Runs.Run(int(i)).Instance
		seconds[instance] += d.Outcome(int(i)).CPUSeconds
		counts[instance]++
	}
	slow, longest, example := 0, 0.0, ""
	for _, i := range finished {
		instance := d.Runs.Run(int(i)).Instance
		own := d.Outcome(int(i)).CPUSeconds
		others := (seconds[instance] - own) / (counts[instance] - 1)
		if !(own > timesTheFellows*others+slackSeconds) {
			continue
		}
		slow++
		if own > longest {
			longest = own
			example = fmt.Sprintf("%s took %v of CPU time, where others took about %v",
				d.Describe(int(i)), plan.Seconds(own).Round(time.Second), plan.Seconds(others).Round(time.Millisecond))
		}
	}
	switch {
	case slow == 1:
		lines = append(lines, example)
	case slow > 1:
		lines = append(lines, example+" (and "+number.Grouped(slow-1)+" more)")
	}
	return lines
}
