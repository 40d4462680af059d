package report

import (
	"math"
	"strconv"

	"github.com/doelab/doelab/internal/number"
)

const (
	// maxOfAKind bounds the interaction plots, and the plots for groups.
	maxOfAKind = 15
	// maxLines is the most lines that one plot can keep apart.
	maxLines = 16
	// maxBoxes is the most levels in a box plot.
	maxBoxes = 60
)

// rounded writes x to about a number of significant digits, and NaN as nothing.
func rounded(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return ""
	case x == 0 || math.IsInf(x, 0):
		return number.Format(x)
	case size < 1e-4 || size >= 1e12:
		return strconv.FormatFloat(x, 'e', min(digits, 4)-1, 64)
	}
	return strconv.FormatFloat(x, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)))), 64)
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// decimalsFor returns the decimals that show a spread to three digits.
func decimalsFor(spread float64) int {
	if !(spread > 0) || math.IsInf(spread, 0) {
		return 3
	}
	return min(max(0, 2-int(math.Floor(math.Log10(spread)))), 12)
}

// direction says which way a response is taken to improve.
func direction(response string, maximise bool) string {
	if maximise {
		return "Higher " + response + " is taken as better."
	}
	return "Lower " + response + " is taken as better."
}

// confidence returns the level of intervals with an error rate, such as "95%".
func confidence(alpha float64) string { return number.Format(number.Round(100*(1-alpha), 10)) + "%" }
