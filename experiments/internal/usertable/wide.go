package usertable

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// readWide reads a table with a column for each algorithm. It gives the options
// that compare those, with the row as the block.
func (f File) readWide(reader *results.Reader, a analysis.Options) (data, error) {
	labels, compared := f.splitColumns(reader, a)
	if len(compared) < 2 || len(a.Factors) > 1 {
		return data{}, fmt.Errorf("a wide table needs two or more columns of numbers, which make one factor; "+
			"name them with TableFile.Columns, from %s", suggest.List(reader.Header))
	}
	wide, err := reader.Read(slices.Concat(labels, f.ID), withReference(compared, a, reader.Header), 0)
	if err != nil {
		return data{}, err
	}
	notes := reader.Notes
	if f.ID == nil && f.Columns == nil {
		notes = append(notes, fmt.Sprintf("comparing the columns %s; --columns or --id chooses others", suggest.List(compared)))
	}
	if a.Block == "" {
		rows := rowColumn(wide.Rows(), reader.Header)
		wide.Columns = append(wide.Columns, rows)
		a.Block = rows.Name
	}
	a.Response = cmp.Or(a.Response, "value")
	a.Inference = cmp.Or(a.Inference, analysis.Instances)
	if len(a.Factors) == 0 {
		a.Factors = []string{spec.AlgorithmKey}
	}
	long, err := wide.Stack(compared, a.Factors[0], a.Response)
	return data{long, a, notes}, err
}

// splitColumns returns the columns that label a row, and those to compare.
func (f File) splitColumns(reader *results.Reader, a analysis.Options) (labels, compared []string) {
	namedLabels := slices.Concat(f.ID, a.By, a.Within, a.TableRows, []string{a.Block, a.Instance})
	compared = f.Columns
	for i, name := range reader.Header {
		isThis := func(other string) bool { return strings.EqualFold(other, name) }
		seemsLabel := f.ID == nil && (looksLikeLabel(name) || reader.HasText(i))
		switch {
		case slices.ContainsFunc(f.Columns, isThis) || isThis(a.Reference):
			continue
		case slices.ContainsFunc(namedLabels, isThis) || seemsLabel:
			labels = append(labels, name)
		case f.Columns == nil:
			compared = append(compared, name)
		}
	}
	return labels, compared
}

// rowColumn numbers the rows, under a name that the header does not have.
func rowColumn(rows int, header []string) *results.Column {
	c := &results.Column{Name: "row"}
	for slices.Contains(header, c.Name) {
		c.Name += "_"
	}
	for i := range rows {
		c.Add("row " + strconv.Itoa(i+1))
	}
	return c
}
