//go:build system && unix

package irace

import (
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func rscript(t *testing.T, dir string, args ...string) string {
	cmd := exec.Command("Rscript", args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

// irace samples and races, so it need not make every call that doelab does.
func TestSystemIraceMakesTheSameCalls(t *testing.T) {
	for _, c := range callCases {
		if c.irace4 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			ours := c.checkDoelab(t)
			dir := c.write(t, "maxExperiments = 50; nbIterations = 1; seed = 1")
			rscript(t, dir, "-e", "irace::irace.cmdline(character())")
			theirs := takeCalls(t, dir, c.execDir)
			for _, call := range theirs {
				if !slices.Contains(ours, call) {
					t.Errorf("only irace calls %s", call)
				}
			}
			if 2*len(theirs) < len(ours) {
				t.Errorf("irace made only the calls %q", theirs)
			}
		})
	}
}

func TestSystemExpectedConditionsAreThoseOfR(t *testing.T) {
	committed, err := os.ReadFile("testdata/conditions.txt")
	expect.OK(t, err)
	if got := rscript(t, "testdata", "conditions.R"); got != string(committed) {
		t.Errorf("R gives\n%s", got)
	}
}
