// Package notation reads the text of one cell: a number in any of the usual spellings, the
// marks that papers put on a result, and the words for a failed run or for no value.
//
// A cell alone cannot say whether 1,234 is a fraction. Its [Reading] records the doubt,
// for whoever has seen the whole column.
package notation

import (
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// IsMissing recognises an empty cell, of any kind of column.
func IsMissing(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL":
		return true
	}
	return false
}

// isMissingNumber adds what stands for no value among numbers, but may be a level.
func isMissingNumber(cell string) bool {
	return IsMissing(cell) || slices.Contains([]string{"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "-", "--", "–", "—", ".", "?"}, strings.ToLower(cell))
}

// A Reading is a cell taken as a number.
type Reading struct {
	Value float64
	// Mark is the decimal mark that the cell shows, '.' or ',', or 0.
	Mark byte
	// Doubtful is set for 1.234 and 1,234, whose mark may separate thousands
	// instead. Value takes it as decimal.
	Doubtful bool
	// Grouped is set when the cell surely separates thousands.
	Grouped bool
	Percent bool
}

var (
	decorations = strings.NewReplacer("−", "-", "–", "-", "’", "'")
	groupedBy   = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
		',': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		' ': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?$`),
	}
)

func otherMark(mark byte) byte { return '.' + ',' - mark }

// IsNumeric recognises a number without marks.
func IsNumeric(cell string) bool {
	_, ok := Read(cell)
	return ok
}

// Read takes a cell as a number in any of the usual spellings.
func Read(cell string) (r Reading, ok bool) {
	if r.Value, ok = number.Parse(cell); ok {
		if point := strings.IndexByte(cell, '.'); point >= 0 {
			whole := strings.TrimLeft(cell[:point], "+-")
			r.Mark = '.'
			r.Doubtful = len(cell)-point == 4 && whole != "" && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(cell, "eE")
		}
		return r, true
	}
	plain := strings.TrimPrefix(decorations.Replace(cell), "'") // Excel's mark of a number kept as text
	plain, percent := strings.CutSuffix(plain, "%")
	plain = strings.TrimSpace(plain)
	points, commas := strings.Count(plain, "."), strings.Count(plain, ",")
	switch {
	case groupedBy[' '].MatchString(plain):
		r, ok = Read(strings.NewReplacer(" ", "", "'", "").Replace(plain))
	case points+commas > 1:
		mark := plain[strings.IndexAny(plain, ".,")]
		if groupedBy[mark].MatchString(plain) {
			r, ok = Read(strings.ReplaceAll(plain, string(mark), ""))
			r.Mark, r.Grouped = otherMark(mark), true
		}
	case commas == 1:
		r, ok = Read(strings.Replace(plain, ",", ".", 1))
		r.Mark = ','
	case len(plain) < len(cell):
		r, ok = Read(plain)
	}
	r.Percent = percent
	return r, ok
}
