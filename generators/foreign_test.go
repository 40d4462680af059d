package generators

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestOtherProblemsAreRefusedByName(t *testing.T) {
	const jobs = "0 5 1 7\n0 3 1 9\n0 4 1 2\n"
	const setups = "SSD\nM0\n0 1 2\n3 0 1\n2 2 0\nM1\n0 4 2\n1 0 1\n3 2 0\n"
	open := func(text string) error {
		path := filepath.Join(t.TempDir(), "in.txt")
		expect.OK(t, os.WriteFile(path, []byte(text), 0o666))
		_, err := Open(path, "")
		return err
	}
	for text, want := range map[string]string{
		"3 2\n" + jobs + setups:                              `:1: this is a flowshop with setups.*"3 2 1"`,
		"3 2 2\n1 1\n" + jobs + setups:                       `:1: this is a hybrid flowshop`,
		"3 2\n2\n" + jobs:                                    `:2: this is a distributed flowshop`,
		"3 2\n" + jobs + "Reldue\n-1 9 -1 1\n":               `:5: this is a scheduling problem with due dates`,
		"3 2 1 2 9 9\nTimes\n1 2\n3 4\nMachines\n1 2\n2 1":   `:5: this is a job shop or an open shop`,
		"3 2\n0 5 1 7\n1 3 0 9\n0 4 1 2\n":                   `:3: .*job shop`,
		"NAME: x\nNODE_COORD_SECTION\n1 2 3\n2 4 5\n3 1 1\n": `:2: this is a routing problem`,
		"c a formula\np cnf 3 2\n1 2 0\n2 3 0\n":             `:2: this is a satisfiability problem`,
	} {
		expect.Error(t, open(text), want)
	}
	for _, text := range []string{"3 2 1\n2\n" + jobs + setups, "3 2 1\n" + jobs + setups, "3 2\n2\n" + jobs + setups} {
		expect.OK(t, open(text))
	}
}
