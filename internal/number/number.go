// Package number gives numbers and levels one spelling, so that 0.1, 0.10 and
// 1e-1 are the same level everywhere.
package number

import (
	"math"
	"strconv"
	"strings"
)

// Parse reads a finite decimal number. Unlike strconv it refuses "Inf", "NaN",
// hexadecimal and underscores, which in a table are words.
func Parse(s string) (float64, bool) {
	for i := range len(s) {
		if c := s[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil
}

// Format returns the shortest text that reads back as x, and "" for NaN.
func Format(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return ""
	case x == 0:
		return "0"
	case size >= 1e-6 && size < 1e21:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Canonical respells a level that is a number, and returns any other unchanged.
// A whole number too long for a float64, such as a seed, keeps its digits.
func Canonical(level string) string {
	x, ok := Parse(level)
	if !ok || math.Abs(x) >= 1<<53 && !strings.ContainsAny(level, ".eE") {
		return level
	}
	return Format(x)
}

// ParseAll returns the values of levels if every one is a number.
func ParseAll(levels []string) ([]float64, bool) {
	values := make([]float64, len(levels))
	for i, level := range levels {
		var ok bool
		if values[i], ok = Parse(level); !ok {
			return nil, false
		}
	}
	return values, true
}

// Round rounds x to a number of significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // its own output
	return rounded
}

// RoundDecimals rounds x to a number of decimal places. It never gives -0.
func RoundDecimals(x float64, places int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', places, 64), 64) // its own output
	if rounded == 0 {
		return 0
	}
	return rounded
}

// Grouped writes n with commas between thousands.
func Grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes n with its noun, as in "1 run" and "2,000 runs".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// DecimalMarks returns the names of the marks that may start a fraction.
func DecimalMarks() []string { return []string{"point", "comma"} }
