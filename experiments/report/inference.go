package report

import (
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// inferenceTopic says what the findings rest on, and where the other inference differs.
func (r *Report) inferenceTopic() topic {
	if r.Sample == nil {
		return topic{}
	}
	sentences := append([]string{r.describeInference()}, r.describeDisagreement()...)
	return topic{
		text:    printable(strings.Join(sentences, " ")) + "\n",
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
			"Significant by the pooled test, but not shown to hold on new instances: %s.", suggest.List(only)))
	}
	if only := r.Disagreement.InstancesOnly; only != nil {
		sentences = append(sentences, fmt.Sprintf(
			"Significant when paired by instance, though the pooled test misses it: %s.", suggest.List(only)))
	}
	return sentences
}

func (r *Report) inferenceMethods() string {
	if r.Inference != analysis.Instances {
		return "Terms and pairs were tested against the pooled residual."
	}
	test := "by a repeated-measures analysis with the instance as the subject and the Greenhouse-Geisser correction"
	if !r.Sample.Complete {
		test = "with variances clustered by instance, corrected for a small sample after Bell and McCaffrey"
	}
	return fmt.Sprintf("The %s were taken as a random sample: terms were tested %s, "+
		"and each pair of means by its own paired differences.", number.Count(r.Sample.Instances, "instance"), test)
}
