package irace

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/formula"
)

// The conditions of testdata/conditions.txt are evaluated for every combination of
// these values, the first varying fastest. An empty one is NA.
var (
	conditionParameters = []*parameter{
		{name: "x", factor: "x", kind: "r", condition: "…", domain: []string{"", "-3", "2.5", "4"}},
		{name: "y", factor: "y", kind: "c", condition: "…", domain: []string{"", "2", "10", "1.0", "TRUE"}},
		{name: "z", factor: "z", kind: "i", domain: []string{"0", "5"}},
	}
	conditionNames = []string{"x", "y", "z"}
)

// truthTable has a 1 for each combination in which a formula holds, and a 0 for each other.
func truthTable(t *testing.T, source string) string {
	f, err := formula.Compile(source, conditionNames)
	expect.OK(t, err)
	var table strings.Builder
	for i := range 4 * 5 * 2 {
		values := map[string]string{}
		for _, p := range conditionParameters {
			values[p.name] = p.domain[i%len(p.domain)]
			i /= len(p.domain)
		}
		holds, err := f.True(func(name string) string { return values[name] })
		expect.OK(t, err)
		table.WriteString(map[bool]string{false: "0", true: "1"}[holds])
	}
	return table.String()
}

// testdata/conditions.R writes the expected values: T, F, or N for NA.
func TestConditionsFollowR(t *testing.T) {
	text, err := os.ReadFile("testdata/conditions.txt")
	expect.OK(t, err)
	tr := &translator{}
	for _, p := range conditionParameters {
		declared := *p
		declared.domain = slices.DeleteFunc(slices.Clone(p.domain), func(value string) bool { return value == "" })
		tr.parameters = append(tr.parameters, &declared)
	}
	for row := range strings.Lines(string(text)) {
		inR, source, _ := strings.Cut(strings.TrimSpace(row), " ")
		for condition, want := range map[string]string{
			source:              strings.NewReplacer("T", "1", "F", "0", "N", "0").Replace(inR),
			"!(" + source + ")": strings.NewReplacer("T", "0", "F", "1", "N", "0").Replace(inR),
		} {
			translated, err := tr.condition(condition)
			expect.OK(t, err)
			if got := truthTable(t, translated); got != want {
				t.Errorf("%s became %s\n got %s\nwant %s", condition, translated, got, want)
			}
		}
	}
}

func TestConditionsThatAreRefused(t *testing.T) {
	tr := &translator{parameters: conditionParameters}
	for source, want := range map[string]string{
		"x == 1:3":                        "use %in%",
		"y":                               "not a comparison",
		"x %in% seq(1, 9, by = 0)":        "seq needs",
		"x %in% seq(1, z)":                "only for constants",
		"max(x, z, na.rm = TRUE) > 1":     "na.rm",
		"max(1:z) > 1":                    "only follow %in%",
		"x" + strings.Repeat(" %% 2", 99): "too long",
	} {
		_, err := tr.condition(source)
		expect.Error(t, err, want)
	}
}
