package notation

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMarkedNumbersKeepTheirValue(t *testing.T) {
	spellings := []string{
		"@*", "*@", "@**", "@†", "@ ‡", "**@**", "__@__", "**@***", "@ ± 1", "@±0.5", "@ +- 1", "@ +/- 1", "@ (1)",
		"@(2.5%)", "@* (3)", "@ [1, 2]", `\textbf{@}`, `{\bf @}`, `$@$`, `$\mathbf{@} \pm 1$`, `@$^*$`, `$@^{\dagger}$`,
		`\underline{@}`, `@\%`, `$@_{\pm 2}$`, `\textcolor{red}{@}`, `@\textsuperscript{a}`, "<@", "**@** ± 1",
	}
	rapid.Check(t, func(t *rapid.T) {
		want := float64(rapid.IntRange(-1e6, 1e6).Draw(t, "hundredths")) / 100
		cell := strings.Replace(rapid.SampledFrom(spellings).Draw(t, "spelling"), "@", fmt.Sprint(want), 1)
		if kind, got := Parse(cell); kind != Number || got != want {
			t.Fatalf("%q is kind %d with the value %v", cell, kind, got)
		}
	})
}

func TestKindsOfCells(t *testing.T) {
	for want, cells := range map[Kind][]string{
		Failure: {"TO", "t.o.", "T/O", "TL", "time-out", "OOM", "MO", "DNF", "Inf", "-inf", `$\infty$`, ">3600",
			"> 1h", `$>$3600`, "≥ 600", "TO (5%)", `\textbf{TO}`, "Err", "-1.0"},
		Missing: {"", "NA", "-", "---", "–", "$-$", "null"},
		Text: {"GA", "GA (1)", "(10)", "10 ± x", "10^3", `\frac{1}{2}`, "$5", ">99%", ">", "*", "{}", "3-5",
			"20x5", "10 (GA)", "#DIV/0!"},
	} {
		for _, cell := range cells {
			if got, x := Parse(cell, "err", "-1"); got != want || !math.IsNaN(x) {
				t.Errorf("%q is kind %d with the value %v, want kind %d", cell, got, x, want)
			}
		}
	}
}
