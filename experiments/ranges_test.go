package experiments

import (
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestARangeOfAnAlgorithmsParameterIsChecked(t *testing.T) {
	const listed = "d = [2,\n     3]"
	e := parse(t, edited(listed, "d = { min = 2, max = 7, points = 3 }")+"[tuning]\nmax_runs = 50\n")
	if levels := e.Plan().Design.Factors[0].Levels; len(levels) != 3 || !slices.Contains([]string{"4", "5"}, levels[1]) {
		t.Errorf("a whole-number parameter has the levels %v", levels)
	}
	if warnings := e.Warnings(); len(warnings) > 0 {
		t.Errorf("[tuning] beside a design gives the warnings %v", warnings)
	}
	for form, want := range map[string]string{
		"min = -1, max = 7":  "d = -1 is out of range",
		"min = 2, max = 7.5": "is out of range; it takes: integer",
	} {
		_, err := Parse("e.toml", edited(listed, "d = { "+form+" }"), LoadOptions{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), ":11:") {
			t.Errorf("%s gives %v, want %s", form, err, want)
		}
	}
}

func TestFaultsOfBaseAndSample(t *testing.T) {
	for _, c := range [][3]string{
		{`name = "small"`, `base = "."`, ":1: base must be the absolute path"},
		{"m = [4]", "m = [4]\nsample = 0", ":6: sample must be at least 1"},
	} {
		_, err := Parse("e.toml", edited(c[0], c[1]), LoadOptions{})
		expect.Error(t, err, c[2])
	}
}
