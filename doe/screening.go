package doe

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strings"
)

func checkTwoLevels(factors []Factor) error {
	for _, f := range factors {
		if len(f.Levels) != 2 {
			return fmt.Errorf("this design is for factors of two levels, and %s has %d", f.Name, len(f.Levels))
		}
	}
	if len(factors) == 0 || len(factors) > 63 {
		return fmt.Errorf("this design is for 1 to 63 factors, not %d", len(factors))
	}
	return nil
}

// maxBaseFactors gives the largest two-level fraction, of 4,096 treatments.
const maxBaseFactors = 12

// TwoLevel returns the smallest regular fraction of a two-level factorial that it
// can find with at least the given resolution, and at the highest resolution
// that its size allows. At resolution 3 main effects are clear of one another, at
// 4 of two-factor interactions too, and at 5 those are clear of one another.
func TwoLevel(factors []Factor, resolution int) (*Design, error) {
	if err := checkTwoLevels(factors); err != nil {
		return nil, err
	}
	if resolution < 3 {
		return nil, fmt.Errorf("a design of resolution %d cannot tell main effects apart; use 3 or more", resolution)
	}
	k := len(factors)
	for base := bits.Len(uint(k)); base <= min(k, maxBaseFactors); base++ {
		columns := generators(k, base, min(resolution, k+1))
		if columns == nil {
			continue
		}
		for higher := min(resolution, k) + 1; higher <= k; higher++ {
			better := generators(k, base, higher)
			if better == nil {
				break
			}
			columns = better
		}
		treatments := make([]Treatment, 1<<base)
		for row := range treatments {
			for _, column := range columns {
				treatments[row] = append(treatments[row], bits.OnesCount(uint(row&column))%2)
			}
		}
		return Listed(factors, treatments)
	}
	return nil, fmt.Errorf("found no fraction of resolution %d for %d factors in %d treatments; lower the resolution", resolution, k, 1<<maxBaseFactors)
}

// generators searches for k columns, each a set of base factors, of which no
// fewer than resolution multiply to a constant. It returns nil if it finds none.
func generators(k, base, resolution int) []int {
	candidates := make([]int, 1<<base)
	for i := range candidates {
		candidates[i] = i
	}
	// Columns of odd weight never make a word of odd length, and heavy ones make long words.
	merit := func(column int) int {
		weight := bits.OnesCount(uint(column))
		return weight + 100*(weight%2)*(1-resolution%2)
	}
	slices.SortStableFunc(candidates, func(a, b int) int { return merit(b) - merit(a) })
	// fewest[c] is the least number of chosen columns whose product is c.
	var columns []int
	fewest := make([]int, len(candidates))
	for c := range fewest {
		if fewest[c] = bits.OnesCount(uint(c)); fewest[c] == 1 {
			columns = append(columns, c)
		}
	}
	effort := 20_000_000 / len(candidates)
	var extend func(columns, fewest, candidates []int) []int
	extend = func(columns, fewest, candidates []int) []int {
		if len(columns) == k {
			return columns
		}
		for i, column := range candidates {
			if fewest[column]+1 < resolution {
				continue
			}
			if effort--; effort < 0 {
				return nil
			}
			next := make([]int, len(fewest))
			for c := range next {
				next[c] = min(fewest[c], fewest[c^column]+1)
			}
			if found := extend(append(columns, column), next, candidates[i+1:]); found != nil {
				return found
			}
		}
		return nil
	}
	return extend(columns, fewest, candidates)
}

// PlackettBurman returns an orthogonal design for the main effects of two-level
// factors. Its size is a multiple of four: the least above the number of factors
// that Paley's construction and doubling reach (all but 28, 36, 52 and 56 up to 64).
func PlackettBurman(factors []Factor) (*Design, error) {
	if err := checkTwoLevels(factors); err != nil {
		return nil, err
	}
	for size := len(factors)/4*4 + 4; ; size += 4 {
		if rows := hadamard(size); rows != nil {
			for i, row := range rows {
				rows[i] = row[1 : 1+len(factors)]
			}
			return Listed(factors, rows)
		}
	}
}

// hadamard returns orthogonal columns of 0 and 1, the first all 0, or nil.
func hadamard(size int) (rows []Treatment) {
	if p := size - 1; p%4 == 3 && big.NewInt(int64(p)).ProbablyPrime(0) {
		high := slices.Repeat([]int{0}, p) // 1 at zero and at the quadratic residues
		for x := range p {
			high[x*x%p] = 1
		}
		for shift := range p {
			rows = append(rows, slices.Concat([]int{0}, high[p-shift:], high[:p-shift]))
		}
		return append(rows, make(Treatment, size))
	}
	if size%8 != 0 {
		return nil
	}
	for _, row := range hadamard(size / 2) {
		flipped := slices.Clone(row)
		for i := range flipped {
			flipped[i] ^= 1
		}
		rows = append(rows, slices.Concat(row, row), slices.Concat(row, flipped))
	}
	return rows
}

// Aliases lists the main effects and two-factor interactions of a two-level
// design that cannot be told apart at all, as chains like "A = B:C = D:E".
func (d *Design) Aliases() (chains []string) {
	if d.Len() == 0 || d.IsFull() || checkTwoLevels(d.Factors) != nil {
		return nil
	}
	var effects [][]string
	byPattern := map[string]int{}
	add := func(name string, level func(Treatment) int) {
		pattern := make([]byte, d.size)
		for i, t := range d.listed {
			pattern[i] = byte(level(t) ^ level(d.listed[0]))
		}
		if _, seen := byPattern[string(pattern)]; !seen {
			byPattern[string(pattern)], effects = len(effects), append(effects, nil)
		}
		effects[byPattern[string(pattern)]] = append(effects[byPattern[string(pattern)]], name)
	}
	for f, factor := range d.Factors {
		add(factor.Name, func(t Treatment) int { return t[f] })
	}
	for f, first := range d.Factors {
		for g := f + 1; g < len(d.Factors); g++ {
			add(first.Name+":"+d.Factors[g].Name, func(t Treatment) int { return t[f] ^ t[g] })
		}
	}
	for _, names := range effects {
		if len(names) > 1 {
			chains = append(chains, strings.Join(names, " = "))
		}
	}
	return chains
}
