//go:build unix

package parallel

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
)

func TestACBCThatOverrunsIsStopped(t *testing.T) {
	dir := t.TempDir()
	endless := "#!/bin/sh\nwhile :; do :; done\n"
	expect.OK(t, os.WriteFile(filepath.Join(dir, "cbc"), []byte(endless), 0o755))
	t.Setenv("PATH", dir)
	// Each job takes 1 on one machine and 9 on the other, with no setups.
	time := func(job, machine int) int { return 1 + 8*indicator(job != machine) }
	in, err := New(2, 2, time, func(_, _, _ int) int { return 0 })
	expect.OK(t, err)
	result, err := solver.Run(t.Context(), MIP, in, nil, solver.Budget{Milliseconds: 1}, 1)
	expect.OK(t, err)
	if result.Objective != 1 || result.Optimal || result.Kernel != "greedy" {
		t.Errorf("%+v", result)
	}
}
