package summary

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
)

// maxHostsShown is the number of machines that a report lists.
const maxHostsShown = 20

// describeOrigin says how the runs of a design were made.
func (w *draft) describeOrigin(r *analysis.Result) string {
	sentences := []string{w.describeSize(), w.DescribeDesign(r.Fit), describeBudget(w.Spec.Solver)}
	if w.Spec.CommonSeeds {
		sentences = append(sentences, "Treatments shared their random seeds.")
	}
	if response := r.Options.Response; response == spec.RPDColumn || response == w.reference.Response() {
		sentences = append(sentences, w.reference.Describe())
	}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func (w *draft) describeSize() string {
	return fmt.Sprintf("The experiment has %s of %s on %s, with %s, made in random order.",
		number.Count(w.counts.Planned, "run"),
		number.Count(w.Runs.Design.Len(), "treatment"),
		number.Count(w.Runs.Instances, "instance"),
		number.Count(w.Runs.Replicates, "replicate"))
}

func describeBudget(s spec.Solver) string {
	switch {
	case s.Budget == "":
		return ""
	case s.CountsIterations():
		return "Each run had a budget of " + s.Budget + "."
	case s.IsUsers():
		return "Each run was given a budget of " + s.Budget + "."
	}
	return fmt.Sprintf("Each run had a budget of %s on the %s clock.", s.Budget, s.Clock)
}

func (w *draft) facts() []report.Fact {
	cpu := plan.Seconds(w.counts.CPUSeconds).Round(time.Second / 10)
	facts := []report.Fact{
		{Name: "Seed", Value: fmt.Sprint(w.Spec.Seed)},
		{Name: "CPU time", Value: cpu.String()},
	}
	for _, h := range w.Hosts[:min(len(w.Hosts), maxHostsShown)] {
		facts = append(facts, report.Fact{Name: "Run on", Value: fmt.Sprintf("%s (%s), doelab %s", h.Name, h.CPU, h.Build)})
	}
	return facts
}

// command returns the command line that makes the runs.
func (w *draft) command(name string, flags ...string) string {
	command := append([]string{"doelab", name, w.Source}, flags...)
	if w.Profile != "" {
		command = append(command, "--profile", w.Profile)
	}
	if w.Part != "" {
		command = append(command, "--part", w.Part)
	}
	return shellwords.Join(command...)
}
