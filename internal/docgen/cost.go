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

// cost tabulates the runs and the CPU time of each study, with its parts.
func (o outputs) cost() (string, error) {
	runs, seconds := map[string]int{}, map[string]float64{}
	err := filepath.WalkDir(string(o), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "runs.csv" {
			return err
		}
		within, _ := filepath.Rel(string(o), path) // the walk stays within
		study, _, _ := strings.Cut(filepath.ToSlash(within), "/")
		rows, err := readRows(path, "cpu_seconds")
		for _, row := range rows {
			spent, err := strconv.ParseFloat(row["cpu_seconds"], 64)
			if err != nil {
				return fmt.Errorf("%s: column cpu_seconds: %w", path, err)
			}
			runs[study]++
			seconds[study] += spent
		}
		return err
	})
	if err != nil {
		return "", err
	}
	lines := []string{"| Study | Runs | CPU minutes |", "|---|--:|--:|"}
	allRuns, allSeconds := 0, 0.0
	for _, study := range slices.Sorted(maps.Keys(runs)) {
		lines = append(lines, costRow("`"+study+"`", runs[study], seconds[study]))
		allRuns += runs[study]
		allSeconds += seconds[study]
	}
	return strings.Join(append(lines, costRow("All", allRuns, allSeconds)), "\n"), nil
}

func costRow(name string, runs int, seconds float64) string {
	return fmt.Sprintf("| %s | %s | %.0f |", name, number.Grouped(runs), seconds/60)
}
