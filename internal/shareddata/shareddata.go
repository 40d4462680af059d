// Package shareddata finds the public test data, which is not ours to distribute.
// The environment variable DOELAB_DATA names its directory; docs/testing.md says
// which files to get and how to lay them out.
package shareddata

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

const variable = "DOELAB_DATA"

// Path returns the path of a data file. Without the file the test is skipped,
// except in CI, where it fails.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv(variable)
	if dir != "" && !filepath.IsAbs(dir) {
		t.Fatalf("%s=%s must be an absolute path, since each package's tests run in its own directory", variable, dir)
	}
	path, err := find(dir, name)
	if err == nil {
		return path
	}
	giveUp := t.Skipf
	if os.Getenv("CI") != "" {
		giveUp = t.Fatalf
	}
	giveUp("no public test data: %v; see docs/testing.md", err)
	return ""
}

func find(dir, name string) (string, error) {
	if dir == "" {
		return "", fmt.Errorf("%s is not set", variable)
	}
	path := filepath.Join(dir, name)
	_, err := os.Stat(path)
	return path, err
}

// Rows returns the rows of a CSV data file, keyed by its header.
func Rows(t testing.TB, name string) []map[string]string {
	t.Helper()
	f, err := os.Open(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	records, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}
