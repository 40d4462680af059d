package join

import (
	"math"
	"slices"

	"github.com/doelab/doelab/results/internal/body"
	"github.com/doelab/doelab/results/internal/coding"
	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/header"
)

// Read is [body.Read] for several files. A limit on the rows is shared out among them.
func (t *Table) Read(q body.Request) ([]*body.Column, error) {
	for _, name := range q.Numbers {
		if at, err := header.Index(t.Header, name); err == nil && at == 0 {
			return nil, t.Errorf(0, "the column %s has the names of the files, and no numbers; make it a factor", name)
		}
	}
	joined, err := q.Columns(t.Grid)
	if err != nil {
		return nil, err
	}
	for _, p := range t.parts {
		own, err := t.readPart(p, q)
		if err != nil {
			return nil, err
		}
		t.appendRows(joined, own, p)
		if rowsOf(joined) > grid.MaxRows {
			return nil, t.Errorf(0, "the table has more than %d rows, which is the limit; name fewer files", grid.MaxRows)
		}
	}
	return joined, nil
}

// readPart reads a file's share of a request, under the file's own names.
func (t *Table) readPart(p part, q body.Request) (_ []*body.Column, err error) {
	file := p.stream
	if file == nil {
		file, err = t.open(p.path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
	}
	wanted, _ := q.Columns(t.Grid) // Read has checked the names
	var share body.Request
	for _, c := range wanted {
		switch own := p.columns[c.Name]; {
		case own == "":
		case c.Numbers != nil:
			share.Numbers = append(share.Numbers, own)
		default:
			share.Categories = append(share.Categories, own)
		}
	}
	if share.Categories == nil && share.Numbers == nil { // some column must count the rows
		share.Categories = file.Header[:1]
	}
	if q.Limit > 0 {
		share.Limit = max(1, q.Limit/len(t.parts))
	}
	if q.Keeps != nil {
		share.Keeps = func(own []*body.Column, name string) []bool {
			whole, _ := q.Columns(t.Grid)
			t.appendRows(whole, own, p)
			at := slices.IndexFunc(whole, func(c *body.Column) bool { return p.columns[c.Name] == name })
			return q.Keeps(whole, whole[at].Name)
		}
	}
	own, err := body.Read(file, share)
	if err == nil {
		t.Notes = append(t.Notes, file.Notes...)
	}
	return own, err
}

func rowsOf(columns []*body.Column) int {
	if len(columns) == 0 {
		return 0
	}
	return max(len(columns[0].Numbers), len(columns[0].Codes))
}

// appendRows appends the columns that were read from a file to the joined ones.
func (t *Table) appendRows(joined, own []*body.Column, p part) {
	for _, c := range joined {
		switch more := body.Named(own, p.columns[c.Name]); {
		case c.Name == t.Header[0]:
			c.Codes = append(c.Codes, slices.Repeat([]int32{c.Code(p.label)}, rowsOf(own))...)
		case more != nil:
			extend(c, more)
		case c.Numbers != nil:
			c.Numbers = append(c.Numbers, slices.Repeat([]float64{math.NaN()}, rowsOf(own))...)
		default:
			c.Codes = append(c.Codes, slices.Repeat([]int32{coding.Missing}, rowsOf(own))...)
		}
	}
}

// extend appends the rows of a column of the same kind.
func extend(c, more *body.Column) {
	for _, cell := range more.Failed {
		cell.Row += len(c.Numbers)
		c.Failed = append(c.Failed, cell)
	}
	c.Numbers = append(c.Numbers, more.Numbers...)
	recode := make([]int32, len(more.Levels))
	inUse, _ := coding.InUse(more.Levels, more.Codes) // not those of rows that were left out
	for _, code := range inUse {
		recode[code] = c.Code(more.Levels[code])
	}
	c.Codes = coding.Map(c.Codes, more.Codes, recode, coding.Missing)
}
