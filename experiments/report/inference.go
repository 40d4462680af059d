package report

import (
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/terminal"
)

// inferenceSection says what the findings rest on, and where the other inference differs.
func inferenceSection(r *analysis.Result) document.Section {
	if r.Sample == nil {
		return document.Section{}
	}
	s := proseSection("What the findings rest on", append([]string{describeInference(r)}, describeDisagreement(r)...))
	s.Brief = terminal.Prose("", describeInference(r))
	s.RunsOn = true
	s.Methods = inferenceMethods(r)
	return s
}

func describeInference(r *analysis.Result) string {
	instances := number.Count(r.Sample.Instances, "instance")
	if r.Inference == analysis.Instances {
		return `Findings rest on "p, instances", which takes the ` + instances + " as a sample of others like them."
	}
	return "Findings rest on the pooled p, and are about these " + instances + " alone."
}

func describeDisagreement(r *analysis.Result) []string {
	var sentences []string
	if only := r.Disagreement.PooledOnly; only != nil {
		sentences = append(sentences, fmt.Sprintf(
			"Significant by the pooled test, but not shown to hold on new instances: %s.", listSubjects(only)))
	}
	if only := r.Disagreement.InstancesOnly; only != nil {
		sentences = append(sentences, fmt.Sprintf(
			"Significant when paired by instance, though the pooled test misses it: %s.", listSubjects(only)))
	}
	return sentences
}

func inferenceMethods(r *analysis.Result) string {
	if r.Inference != analysis.Instances {
		return "Terms and pairs were tested against the pooled residual."
	}
	test := "by a repeated-measures analysis with the instance as the subject and the Greenhouse-Geisser correction"
	if !r.Sample.Complete {
		test = "with variances clustered by instance, corrected for a small sample after Bell and McCaffrey " +
			"and for sphericity after Huynh and Feldt"
	}
	return fmt.Sprintf("The %s were taken as a random sample: terms were tested %s, "+
		"and each pair of means by its own paired differences.", number.Count(r.Sample.Instances, "instance"), test)
}

// maxSubjects is the most terms or levels that a disagreement names.
const maxSubjects = 8

// listSubjects parts them by semicolons, since one may have commas.
func listSubjects(subjects []string) string {
	if len(subjects) > maxSubjects {
		return fmt.Sprintf("%s; and %d more", strings.Join(subjects[:maxSubjects], "; "), len(subjects)-maxSubjects)
	}
	return strings.Join(subjects, "; ")
}
