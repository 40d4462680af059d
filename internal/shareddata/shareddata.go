// Package shareddata finds the public test data, which is not ours to distribute.
// The environment variable DOELAB_DATA names its directory; docs/testing.md says
// which files to get and how to lay them out.
package shareddata

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"testing"
)

const variable = "DOELAB_DATA"

// Path returns the path of a data file. Without the file the test is skipped,
// except in CI, where it fails.
func Path(t testing.TB, name string) string {
	t.Helper()
	giveUp := t.Skipf
	if os.Getenv("CI") != "" {
		giveUp = t.Fatalf
	}
	dir := os.Getenv(variable)
	path := filepath.Join(dir, name)
	switch _, err := os.Stat(path); {
	case dir == "":
		giveUp("no public test data: %s is not set; see docs/testing.md", variable)
	case !filepath.IsAbs(dir):
		t.Fatalf("%s=%s must be an absolute path, since each package's tests run in its own directory", variable, dir)
	case err != nil:
		giveUp("no public test data: %v; see docs/testing.md", err)
	}
	return path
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
