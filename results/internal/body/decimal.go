package body

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results/internal/notation"
)

// evidence is what cells have shown of the decimal mark.
type evidence struct{ point, comma, grouped bool }

func (e *evidence) add(r notation.Reading) {
	if !r.Doubtful {
		e.point, e.comma, e.grouped = e.point || r.Mark == '.', e.comma || r.Mark == ',', e.grouped || r.Grouped
	}
}

// doubts are the cells of a column that are doubtful in the same mark.
type doubts struct {
	indices []int32
	cell    string // the first
	line    int
}

// weigh notes what the reading at an index says about the column.
func (c *columnReader) weigh(r notation.Reading, index int, cell string, line int) {
	c.evidence.add(r)
	if r.Percent {
		c.percents++
	}
	if r.Mark == 0 && r.Value != 0 {
		c.wholes++
	}
	if !r.Doubtful {
		return
	}
	if c.doubts[r.Mark] == nil {
		if c.doubts == nil {
			c.doubts = map[byte]*doubts{}
		}
		c.doubts[r.Mark] = &doubts{cell: strings.Clone(cell), line: line}
	}
	c.doubts[r.Mark].indices = append(c.doubts[r.Mark].indices, int32(index))
}

// settleDoubts multiplies the doubtful values whose mark separates thousands.
func (b *reader) settleDoubts(c *columnReader, values []float64, file evidence) error {
	for _, mark := range []byte(".,") {
		d := c.doubts[mark]
		if d == nil {
			continue
		}
		thousands, err := b.separatesThousands(c, mark, file)
		if err != nil && (!c.numeric || slices.ContainsFunc(d.indices, b.counts(c))) {
			return err
		}
		for _, index := range d.indices {
			switch {
			case err != nil: // in a row that does not count
				values[index] = math.NaN()
			case thousands:
				values[index] = math.Round(1000 * values[index])
			}
		}
	}
	return nil
}

func (b *reader) noteMixedPercents(c *columnReader) {
	if c.percents == 0 {
		return
	}
	needsNoSign := func(x float64) bool { return x == 0 || math.IsNaN(x) }
	if c.percents < len(slices.DeleteFunc(slices.Clone(c.Numbers), needsNoSign)) {
		b.Warn("only some cells of %s have a %% sign; 3.5%% is read as 3.5, "+
			"so check that the others are percentages too", c.Name)
	}
}

// separatesThousands decides what a mark means in a column's doubtful cells.
func (b *reader) separatesThousands(c *columnReader, mark byte, file evidence) (bool, error) {
	if decimal := b.Decimal; decimal != "" {
		return (decimal == "point") != (mark == '.'), nil
	}
	seen := cmp.Or(c.evidence, file)
	same, other := seen.point, seen.comma
	if mark == ',' {
		same, other = other, same
	}
	d := c.doubts[mark]
	switch european := b.Delimiter == ';'; {
	case same && !other, mark == '.' && b.Typed:
		return false, nil
	case other && !same && (seen.grouped || mark == ',' && !european):
		return true, nil
	case same || other || len(c.doubts) > 1:
	case mark == '.' && !european:
		return false, nil
	case european && c.wholes == 0:
		decimal := "point"
		if mark == '.' {
			decimal = "comma"
		}
		b.Warn("took the mark in %q (line %d, column %s) for a decimal one; if it separates thousands, use %v",
			d.cell, d.line, c.Name, advice.Decimal.To(decimal))
		return false, nil
	}
	return false, b.Errorf(d.line, "%q in column %s is ambiguous: its mark may be decimal or separate thousands; %w", d.cell, c.Name,
		advice.Errorf("say which mark is decimal with %v or %v", advice.Decimal.To("point"), advice.Decimal.To("comma")))
}
