package results

import (
	"errors"
	"io"
	"slices"
)

// maxSample is the most rows that a sample has.
const maxSample = 2_000

// Sample returns the first rows of the table, with every column as categories. It leaves
// them for [Reader.Read], so that a stream can be looked at before it is read.
func (r *Reader) Sample() (*Table, error) {
	if r == nil || r.source == nil {
		return nil, errors.New("the reader has no table; make one with OpenTable or NewReader")
	}
	for len(r.ahead) < maxSample {
		next, err := r.source()
		if errors.Is(err, io.EOF) {
			r.source = noRows
			break
		}
		if err != nil {
			return nil, err
		}
		next.cells = slices.Clone(next.cells)
		r.ahead = append(r.ahead, next)
	}
	first := *r
	first.source = noRows
	first.Notes = nil
	first.ahead = slices.Clone(r.ahead)
	for i := range first.ahead {
		first.ahead[i].cells = slices.Clone(first.ahead[i].cells)
	}
	return first.Read(r.Header, nil, 0)
}

func noRows() (row, error) { return row{}, io.EOF }
