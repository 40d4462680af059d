//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/doelab/doelab/internal/expect"
)

// maskRunsTable blanks the columns of runs.csv that depend on the machine.
func maskRunsTable(t *testing.T, text []byte) []byte {
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	expect.OK(t, err)
	for i, name := range rows[0] {
		if !slices.Contains(machineColumns, name) {
			continue
		}
		for _, row := range rows[1:] {
			row[i] = "*"
		}
	}
	var masked bytes.Buffer
	expect.OK(t, csv.NewWriter(&masked).WriteAll(rows))
	return masked.Bytes()
}

// goldenMasks replace what depends on the machine or the moment.
var goldenMasks = []struct{ pattern, replacement string }{
	{`(?m)^ *\d+% [\d,]+/[\d,]+ runs?.*\n`, ""}, // progress, which only a slow machine prints
	{`(?m)^([\d,]+/[\d,]+ runs?.* after) .*`, "$1 TIME"},
	{`(Estimated time:) \d.* (on \d+ workers?) \(.* of CPU time\)`, "$1 TIME $2 (TIME of CPU time)"},
	{`(CPU time(?: so far)?:) [^<\n]*`, "$1 TIME"},
	{`(<li>Run on:) [^<]*`, "$1 HOST"},
	{`(<li>doelab:) [^<]*`, "$1 BUILD"},
	{`in [\d.]+ s of CPU time`, "in TIME of CPU time"},
	{`on the \w+ kernel`, "on the KERNEL kernel"},
	{`("cpu_seconds":)[^,}]*`, "${1}TIME"},
	{`("kernel":)"\w+"`, "${1}KERNEL"},
	{`(data:[\w/-]+;base64,)[^"]*`, "${1}DATA"}, // figures and tables, which have files of their own
	{`(?s)<style>.*?</style>`, "<style>STYLE</style>"},
	{`\d{8}T\d{6}[\w.-]*`, "STAMP"},
}

func maskVarying(text string) string {
	for _, mask := range goldenMasks {
		text = regexp.MustCompile(mask.pattern).ReplaceAllString(text, mask.replacement)
	}
	return text
}

func compareWithGolden(t *testing.T, path, got string) {
	want, err := os.ReadFile(path)
	if !*updateGolden {
		expect.OK(t, err)
	}
	wantLines := strings.Split(string(want), "\n")
	gotLines := strings.Split(got, "\n")
	if slices.EqualFunc(wantLines, gotLines, sameButForRounding) {
		return
	}
	if *updateGolden {
		expect.OK(t, os.WriteFile(path, []byte(got), 0o666))
		return
	}
	diff := cmp.Diff(wantLines, gotLines, cmp.Comparer(sameButForRounding))
	t.Errorf("%s differs (-want +got); if that is meant, run with -update:\n%s", filepath.Base(path), diff)
}

var printedNumber = regexp.MustCompile(`-?\d+(?:\.(\d+))?(?:e([-+]?\d+))?`)

// sameButForRounding reports whether two lines have the same text around numbers that agree.
func sameButForRounding(a, b string) bool {
	if a == b {
		return true
	}
	return slices.Equal(printedNumber.Split(a, -1), printedNumber.Split(b, -1)) &&
		slices.EqualFunc(printedNumber.FindAllString(a, -1), printedNumber.FindAllString(b, -1), numbersAgree)
}

// numbersAgree allows for the last bits of a float, which depend on the CPU.
func numbersAgree(a, b string) bool {
	if !strings.ContainsAny(a+b, ".e") {
		return a == b
	}
	x, _ := strconv.ParseFloat(a, 64) // printedNumber matched both
	y, _ := strconv.ParseFloat(b, 64)
	tolerance := 1e-11 + 1e-8*max(math.Abs(x), math.Abs(y))
	if runtime.GOARCH != "amd64" {
		// Fused multiply-adds may tip a value such as 0.125 to the other side when it is printed.
		tolerance += min(lastPlace(a), lastPlace(b))
	}
	return math.Abs(x-y) <= tolerance
}

// lastPlace returns the worth of a printed number's last digit: 0.01 for "3.14".
func lastPlace(number string) float64 {
	parts := printedNumber.FindStringSubmatch(number)
	exponent, _ := strconv.Atoi(parts[2]) // 0 if there is none
	return math.Pow10(exponent - len(parts[1]))
}

func TestGoldenComparisonForgivesOnlyRounding(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"d,0.30000000000000004,a", "d,0.3,a", true},
		{"d,-2.2e-16", "d,0", true},
		{"d,0.31", "d,0.35", false},
		{"d,0.3,a", "d,0.3,b", false},
		{"seed 1338676106", "seed 1338676107", false},
	} {
		if sameButForRounding(c.a, c.b) != c.same {
			t.Errorf("%q and %q: want same = %v", c.a, c.b, c.same)
		}
	}
}
