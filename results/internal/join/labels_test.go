package join

import (
	"slices"
	"strings"
	"testing"
)

func TestFileLabels(t *testing.T) {
	for paths, want := range map[string]string{
		"res/run_ga_v1.csv res/run_gb_v1.csv": "ga gb",
		"ga/out.csv sa/out.csv.gz":            "ga sa",
		"t_0.1.csv t_0.5.csv":                 "0.1 0.5",
		"ig.csv ig_ls.csv":                    "ig ig_ls",
		"a.csv a.tsv":                         "csv tsv",
	} {
		if got := fileLabels(strings.Fields(paths)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: %q", paths, got)
		}
	}
}
