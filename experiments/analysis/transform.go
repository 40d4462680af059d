package analysis

import (
	"fmt"
	"math"

	"github.com/doelab/doelab/anova"
)

// transformed applies one of [Transforms] to a response, and returns it with its name.
func transformed(response []float64, kind, label string) ([]float64, string, error) {
	switch kind {
	case "rank":
		return anova.Ranks(response), "rank of " + label, nil
	case "log":
		logs, err := logarithms(response, math.Log, label, "log is undefined; use log1p, the logarithm of 1 plus the value, or rank")
		return logs, "log " + label, err
	case "log1p":
		logs, err := logarithms(response, math.Log1p, label, "log1p is undefined; use rank")
		return logs, "log(1 + " + label + ")", err
	}
	return response, label, nil
}

func logarithms(response []float64, logarithm func(float64) float64, label, otherwise string) ([]float64, error) {
	logs := make([]float64, len(response))
	for i, y := range response {
		logs[i] = logarithm(y)
		if !(logs[i] > math.Inf(-1)) {
			return nil, fault("transform", fmt.Errorf("%s has the value %v, where %s", label, y, otherwise))
		}
	}
	return logs, nil
}
