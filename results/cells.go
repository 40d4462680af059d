package results

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/doelab/doelab/internal/number"
)

// isMissing recognises an empty cell, of any kind of column.
func isMissing(cell string) bool {
	switch cell {
	case "", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL":
		return true
	}
	return false
}

// isMissingNumber adds what stands for no value among numbers, but may be a level.
func isMissingNumber(cell string) bool {
	return isMissing(cell) || slices.Contains([]string{"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "-", "--", "–", "—", ".", "?"}, strings.ToLower(cell))
}

// A reading is a cell taken as a number.
type reading struct {
	value float64
	// mark is the decimal mark that the cell shows, '.' or ',', or 0.
	mark byte
	// doubtful is set for 1.234 and 1,234, whose mark may separate thousands
	// instead. value takes it as decimal.
	doubtful bool
	// grouped is set when the cell surely separates thousands.
	grouped bool
	percent bool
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

func isNumeric(cell string) bool {
	_, ok := read(cell)
	return ok
}

// read takes a cell as a number in any of the usual spellings.
func read(cell string) (r reading, ok bool) {
	if r.value, ok = number.Parse(cell); ok {
		if point := strings.IndexByte(cell, '.'); point >= 0 {
			whole := strings.TrimLeft(cell[:point], "+-")
			r.mark = '.'
			r.doubtful = len(cell)-point == 4 && whole != "" && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(cell, "eE")
		}
		return r, true
	}
	plain := strings.TrimPrefix(decorations.Replace(cell), "'") // Excel's mark of a number kept as text
	plain, percent := strings.CutSuffix(plain, "%")
	plain = strings.TrimSpace(plain)
	points, commas := strings.Count(plain, "."), strings.Count(plain, ",")
	switch {
	case groupedBy[' '].MatchString(plain):
		r, ok = read(strings.NewReplacer(" ", "", "'", "").Replace(plain))
	case points+commas > 1:
		mark := plain[strings.IndexAny(plain, ".,")]
		if groupedBy[mark].MatchString(plain) {
			r, ok = read(strings.ReplaceAll(plain, string(mark), ""))
			r.mark, r.grouped = otherMark(mark), true
		}
	case commas == 1:
		r, ok = read(strings.Replace(plain, ",", ".", 1))
		r.mark = ','
	case len(plain) < len(cell):
		r, ok = read(plain)
	}
	r.percent = percent
	return r, ok
}

// evidence is what cells have shown of the decimal mark.
type evidence struct{ point, comma, grouped bool }

func (e *evidence) add(r reading) {
	if !r.doubtful {
		e.point, e.comma, e.grouped = e.point || r.mark == '.', e.comma || r.mark == ',', e.grouped || r.grouped
	}
}

// doubts are the cells of a column that are doubtful in the same mark.
type doubts struct {
	indices []int32
	cell    string // the first
	line    int
}

// A columnReader collects one column.
type columnReader struct {
	*Column
	reader  *Reader
	at      int
	numeric bool
	odd     []oddCell

	evidence
	doubts           map[byte]*doubts
	percents, wholes int
	// lines has the first line of each level, and last the latest cell's level.
	lines    []int
	last     string
	lastCode int32
}

func (c *columnReader) add(cell string, line int) error {
	if !c.numeric {
		if cell != c.last || c.Codes == nil {
			if c.last, c.lastCode = cell, c.Code(cell); len(c.lines) < len(c.Levels) {
				c.lines = append(c.lines, line)
			}
		}
		c.Codes = push(c.Codes, c.lastCode)
		return nil
	}
	r, ok := read(cell)
	if ok {
		c.weigh(r, len(c.Numbers), cell, line)
	} else {
		var err error
		if r.value, err = c.addOdd(cell, line); err != nil {
			return err
		}
	}
	c.Numbers = push(c.Numbers, r.value)
	return nil
}

// push is append that doubles, where append would copy a long column five times over.
func push[T int32 | float64](s []T, x T) []T {
	if len(s) == cap(s) {
		s = append(make([]T, 0, 2*len(s)+256), s...)
	}
	return append(s, x)
}

// weigh notes what the reading at an index says about the column.
func (c *columnReader) weigh(r reading, index int, cell string, line int) {
	c.evidence.add(r)
	if r.percent {
		c.percents++
	}
	if r.mark == 0 && r.value != 0 {
		c.wholes++
	}
	if !r.doubtful {
		return
	}
	if c.doubts[r.mark] == nil {
		if c.doubts == nil {
			c.doubts = map[byte]*doubts{}
		}
		c.doubts[r.mark] = &doubts{cell: strings.Clone(cell), line: line}
	}
	c.doubts[r.mark].indices = append(c.doubts[r.mark].indices, int32(index))
}

// settleColumns decides the doubtful numbers, now that the whole table has been
// seen, and gives levels their standard spelling.
func (b *body) settleColumns() error {
	var file evidence
	values := make([][]float64, len(b.columns)) // of the rows, or of the levels
	for i, c := range b.columns {
		if values[i] = c.Numbers; !c.numeric {
			values[i] = c.numericLevels()
		}
		file = evidence{file.point || c.point, file.comma || c.comma, file.grouped || c.grouped}
	}
	// The levels come first, since a filter needs them to say which numbers count.
	for i, c := range b.columns {
		if c.numeric {
			c.Numbers = c.Numbers[:b.rows]
			continue
		}
		if err := b.settleDoubts(c, values[i], file); err != nil {
			return err
		}
		b.respell(c, values[i])
	}
	for i, c := range b.columns {
		if !c.numeric {
			continue
		}
		if err := b.settleDoubts(c, values[i], file); err != nil {
			return err
		}
		if err := b.judge(c); err != nil {
			return err
		}
		b.noteMixedPercents(c)
	}
	return nil
}

// settleDoubts multiplies the doubtful values whose mark separates thousands.
func (b *body) settleDoubts(c *columnReader, values []float64, file evidence) error {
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

func (b *body) noteMixedPercents(c *columnReader) {
	if c.percents == 0 {
		return
	}
	needsNoSign := func(x float64) bool { return x == 0 || math.IsNaN(x) }
	if c.percents < len(slices.DeleteFunc(slices.Clone(c.Numbers), needsNoSign)) {
		b.note("only some cells of %s have a %% sign; 3.5%% is read as 3.5, "+
			"so check that the others are percentages too", c.Name)
	}
}

// separatesThousands decides what a mark means in a column's doubtful cells.
func (b *body) separatesThousands(c *columnReader, mark byte, file evidence) (bool, error) {
	if decimal := b.options.Decimal; decimal != "" {
		return (decimal == "point") != (mark == '.'), nil
	}
	seen := cmp.Or(c.evidence, file)
	same, other := seen.point, seen.comma
	if mark == ',' {
		same, other = other, same
	}
	d := c.doubts[mark]
	switch european := b.delimiter == ';'; {
	case same && !other, mark == '.' && b.delimiter == 0:
		return false, nil
	case other && !same && (seen.grouped || mark == ',' && !european):
		return true, nil
	case same || other || len(c.doubts) > 1:
	case mark == '.' && !european:
		return false, nil
	case european && c.wholes == 0:
		b.note("took the mark in %q (line %d, column %s) for a decimal one; if it separates thousands, use --decimal", d.cell, d.line, c.Name)
		return false, nil
	}
	return false, b.errorf(d.line, "%q in column %s is ambiguous: its mark may be decimal or separate thousands; say which mark is decimal with ReadOptions.Decimal \"point\" or \"comma\"", d.cell, c.Name)
}

// numericLevels returns the value of each level if all are numbers or missing.
func (c *columnReader) numericLevels() []float64 {
	if slices.ContainsFunc(c.Levels, func(level string) bool { return !isNumeric(level) && !isMissing(level) }) {
		return nil
	}
	values := make([]float64, len(c.Levels))
	for code, level := range c.Levels {
		r, _ := read(level) // nothing, for a missing one
		c.weigh(r, code, level, c.lines[code])
		values[code] = r.value
	}
	return values
}

// respell merges the levels that are the same number, and drops missing ones.
func (b *body) respell(c *columnReader, values []float64) {
	merged := &Column{Name: c.Name, Codes: c.Codes[:b.rows]}
	recode := []int32{Missing}
	for code, level := range c.Levels {
		_, plain := number.Parse(level)
		switch {
		case isMissing(level):
			level = ""
		case values != nil && (!plain || c.doubts != nil):
			level = number.Format(values[code])
		default:
			level = number.Canonical(width.Fold.String(norm.NFC.String(restore(level))))
		}
		recode = append(recode, merged.Code(level))
	}
	for row, code := range merged.Codes {
		merged.Codes[row] = recode[code+1]
	}
	b.noteOddLevels(merged)
	*c.Column = *merged
}

// noteOddLevels points out levels that look like slips: one that differs from
// another only in case, spacing or a final stop, or a lone word among numbers.
func (b *body) noteOddLevels(c *Column) {
	spellings := map[string]string{}
	var words []int32
	for code, level := range c.Levels {
		folded := strings.TrimRight(strings.ToLower(strings.Join(strings.Fields(level), " ")), ".")
		if twin, ok := spellings[folded]; ok {
			b.note("%s has both %q and %q, which count as two levels; respell one if they are the same", c.Name, twin, level)
			return
		}
		if spellings[folded] = level; !isNumeric(level) {
			words = append(words, int32(code))
		}
	}
	if len(words) == 1 && len(c.Levels) > 2 && len(c.Codes) > 2*len(c.Levels) && !slices.Contains(c.Codes[slices.Index(c.Codes, words[0])+1:], words[0]) {
		b.note("%q stands once among the numbers of %s and counts as a level; correct it if it is a slip", c.Levels[words[0]], c.Name)
	}
}
