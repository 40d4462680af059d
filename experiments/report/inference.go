package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/number"
)

// inferenceTopic says what the findings rest on, and where the other inference differs.
func (r *Report) inferenceTopic() topic {
	if r.Sample == nil {
		return topic{}
	}
	sentences := append([]string{r.describeInference()}, r.describeDisagreement()...)
	return topic{
		text:    terminalLines(sentences),
		answer:  []string{strings.Join(sentences, " ")},
		methods: r.inferenceMethods(),
	}
}

func (r *Report) describeInference() string {
	instances := number.Count(r.Sample.Instances, "instance")
	if r.Inference == analysis.Instances {
		return `Findings rest on "p, instances", which takes the ` + instances + " as a sample of others like them."
	}
	return "Findings rest on the pooled p, and are about these " + instances + " alone."
}

func (r *Report) describeDisagreement() []string {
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

func (r *Report) inferenceMethods() string {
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

// sentenceWidth is where the terminal's sentences are broken.
const sentenceWidth = 100

// terminalLines starts a line for each sentence, and indents the rest of a long one.
func terminalLines(sentences []string) string {
	var b strings.Builder
	for _, sentence := range sentences {
		words := strings.Split(printable(sentence), " ")
		line := words[0]
		for _, word := range words[1:] {
			if utf8.RuneCountInString(line+word) >= sentenceWidth {
				b.WriteString(line + "\n")
				line = " "
			}
			line += " " + word
		}
		b.WriteString(line + "\n")
	}
	return b.String()
}

// testedRows returns the rows of the ANOVA with the F and p of the inference in use.
func (r *Report) testedRows() []anova.Row {
	rows := slices.Clone(r.Fit.Rows)
	for i, row := range rows {
		if test, ok := r.TestOf(row.Source); ok && row.Factors != nil {
			rows[i].F = test.F
			rows[i].P = test.P
		}
	}
	return rows
}
