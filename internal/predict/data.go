// Package predict estimates the mean of every treatment of an experiment, run or not.
//
// The best observed mean is partly luck, and the best level of each factor alone misses
// interactions. So [Data.Fit] splits the treatments' means into main effects, interactions
// of rising order and a remainder, and shrinks each by max(0, 1 − 1/F), which is near 1
// for a real effect and near 0 for noise. [Model.Compare] then says which treatments
// cannot be told from a given one.
//
// A treatment is a code for each factor: a level's index, or [Inactive].
package predict

import (
	"slices"

	"github.com/doelab/doelab/internal/groups"
)

// Inactive is the code of a factor that does not apply.
const Inactive = -1

// Data are the means of the treatments in each block.
type Data struct {
	// Treatments are those that were observed.
	Treatments [][]int32

	terms  *terms
	blocks []block
	// centre was taken off every mean, to keep the digits that differ.
	centre float64
}

// A block is an instance, or whatever else makes its observations comparable.
type block struct {
	// row is one of the block's observations, and class the block's kind of instance.
	row, class int32
	// treatments, means and counts have an entry for each treatment in the block.
	treatments []int32
	means      []float64
	counts     []int32
	// within is the sum of squares of the observations about those means.
	within float64
}

// New tabulates observations. The blocks are the combinations of some keys, and so are
// the classes, each of which has the same weight however many blocks it has. A block
// must lie within one class.
func New(response []float64, factors, blocks, classes []groups.Key) *Data {
	treatments := groups.Of(len(response), factors...)
	d := &Data{centre: response[0]}
	for _, row := range treatments.First {
		d.Treatments = append(d.Treatments, codesAt(factors, row))
	}
	d.terms = newTerms(factors, d.Treatments)
	place := make([]int32, len(d.Treatments))
	byBlock := groups.Of(len(response), blocks...)
	for _, rows := range byBlock.Members() {
		d.blocks = append(d.blocks, d.newBlock(rows, response, treatments.ID, place))
	}
	for b, class := range groups.Among(byBlock.First, classes...).ID {
		d.blocks[b].class = class
	}
	return d
}

func codesAt(keys []groups.Key, row int32) []int32 {
	codes := make([]int32, len(keys))
	for i, key := range keys {
		codes[i] = key.Codes[row]
	}
	return codes
}

// newBlock averages each treatment's rows, by Welford's method. place is scratch space
// for each treatment's position, counted from 1; it comes and goes all zero.
func (d *Data) newBlock(rows []int32, response []float64, treatmentOf, place []int32) block {
	most := min(len(rows), len(d.Treatments))
	b := block{
		row:        rows[0],
		treatments: make([]int32, 0, most),
		means:      make([]float64, 0, most),
		counts:     make([]int32, 0, most),
	}
	for _, row := range rows {
		t := treatmentOf[row]
		if place[t] == 0 {
			b.treatments = append(b.treatments, t)
			b.means = append(b.means, 0)
			b.counts = append(b.counts, 0)
			place[t] = int32(len(b.treatments))
		}
		i := place[t] - 1
		y := response[row] - d.centre
		step := y - b.means[i]
		b.counts[i]++
		b.means[i] += step / float64(b.counts[i])
		b.within += step * (y - b.means[i])
	}
	for _, t := range b.treatments {
		place[t] = 0
	}
	return b
}

// Blocks returns the number of blocks.
func (d *Data) Blocks() int { return len(d.blocks) }

// Complete reports whether every block has every treatment.
func (d *Data) Complete() bool {
	return !slices.ContainsFunc(d.blocks, func(b block) bool { return len(b.treatments) < len(d.Treatments) })
}

// Where returns the blocks that are kept, each judged by one of its rows. The
// treatments keep their numbers.
func (d *Data) Where(keep func(row int32) bool) *Data {
	part := *d
	part.blocks = slices.DeleteFunc(slices.Clone(d.blocks), func(b block) bool { return !keep(b.row) })
	return &part
}

// Rows returns a row of each block.
func (d *Data) Rows() []int32 {
	rows := make([]int32, len(d.blocks))
	for i, b := range d.blocks {
		rows[i] = b.row
	}
	return rows
}

// byClass lists the blocks of each class that has any.
func (d *Data) byClass() [][]int32 {
	var class groups.Key
	for _, b := range d.blocks {
		class.Codes = append(class.Codes, b.class)
		class.Levels = max(class.Levels, int(b.class)+1)
	}
	return groups.Of(len(d.blocks), class).Members()
}

// strata returns the sets of blocks within which they vary at random: the classes, or
// all blocks together if some class has only one.
func (d *Data) strata() [][]int32 {
	classes := d.byClass()
	if slices.ContainsFunc(classes, func(blocks []int32) bool { return len(blocks) < 2 }) {
		return [][]int32{slices.Concat(classes...)}
	}
	return classes
}
