package main

import (
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A spending is what some runs took.
type spending struct {
	runs    int
	seconds float64
}

func (s spending) plus(other spending) spending {
	return spending{s.runs + other.runs, s.seconds + other.seconds}
}

func (s spending) row(name string) string {
	return fmt.Sprintf("| %s | %s | %.0f |", name, number.Grouped(s.runs), s.seconds/60)
}

// cost tabulates the runs and the CPU time of each study, with its parts.
func (o outputs) cost() (string, error) {
	studies := map[string]spending{}
	err := filepath.WalkDir(string(o), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "runs.csv" {
			return err
		}
		within, _ := filepath.Rel(string(o), path) // the walk stays within
		study, _, _ := strings.Cut(filepath.ToSlash(within), "/")
		spent, err := spendingOf(path)
		studies[study] = studies[study].plus(spent)
		return err
	})
	if err != nil {
		return "", err
	}
	lines := []string{"| Study | Runs | CPU minutes |", "|---|--:|--:|"}
	var total spending
	for _, study := range slices.Sorted(maps.Keys(studies)) {
		lines = append(lines, studies[study].row("`"+study+"`"))
		total = total.plus(studies[study])
	}
	return strings.Join(append(lines, total.row("All")), "\n"), nil
}

func spendingOf(path string) (spending, error) {
	rows, err := readRows(path, "cpu_seconds")
	if err != nil {
		return spending{}, err
	}
	spent := spending{runs: len(rows)}
	for _, row := range rows {
		seconds, err := strconv.ParseFloat(row["cpu_seconds"], 64)
		if err != nil {
			return spending{}, fmt.Errorf("%s: column cpu_seconds: %w", path, err)
		}
		spent.seconds += seconds
	}
	return spent, nil
}
