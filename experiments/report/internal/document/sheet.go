package document

import (
	"strings"

	"github.com/doelab/doelab/results"
)

// A Sheet builds a table of full-precision values, row by row.
type Sheet struct{ *results.Table }

// NewSheet starts a sheet from a header whose names are parted by commas.
func NewSheet(header string) Sheet { return sheetOf(strings.Split(header, ",")) }

func sheetOf(header []string) Sheet {
	s := Sheet{&results.Table{}}
	for _, name := range header {
		s.Columns = append(s.Columns, &results.Column{Name: name})
	}
	return s
}

// Add appends a row: text, then numbers, then more text.
func (s Sheet) Add(before []string, numbers []float64, after ...string) {
	for i, text := range before {
		s.Columns[i].Add(text)
	}
	for i, x := range numbers {
		c := s.Columns[len(before)+i]
		c.Numbers = append(c.Numbers, x)
	}
	for i, text := range after {
		s.Columns[len(before)+len(numbers)+i].Add(text)
	}
}
