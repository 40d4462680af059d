//go:build unix

package irace

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

func recommendedIn(t *testing.T, dir, more string) string {
	d, err := loadIn(t, dir, more).Run(t.Context(), experiments.RunOptions{Dir: filepath.Join(dir, "out")})
	expect.OK(t, err)
	r, err := d.Analyze(t.Context(), d.Options())
	expect.OK(t, err)
	return r.Best["a"]
}

func TestSweepGoesOnPastRejections(t *testing.T) {
	levels := "1"
	for a := 2; a <= 60; a++ {
		levels += fmt.Sprint(", ", a)
	}
	dir := newScenario(t, files{
		"scenario.txt":   "maxExperiments = 180",
		"parameters.txt": `a "" c (` + levels + ")",
		"target-runner":  "#!/bin/sh\nif [ $5 = 37 ]; then echo $((100 + $2)); else echo Inf; fi",
	})
	if best := recommendedIn(t, dir, ""); best != "37" {
		t.Errorf("%q is recommended", best)
	}
}

// The rejected configuration is the best on every other instance.
func TestRejectedConfigurationNeverWinsARace(t *testing.T) {
	changes := files{
		"scenario.txt": "maxExperiments = 60\ndeterministic = 1",
		"target-runner": "#!/bin/sh\nif [ $6 = 1 ] && [ $2 = 3 ]; then echo Inf; " +
			"else echo $((1000 + 50 * $6 + ($1 + $3) % 7)); fi",
	}
	for i := 4; i <= 9; i++ {
		changes[fmt.Sprint("Instances/i", i)] = ""
	}
	if best := recommendedIn(t, newScenario(t, changes), "[racing]\nfirst = 9"); best != "2" {
		t.Errorf("%q is recommended", best)
	}
}
