// Package coding stores categories as codes, which are indices into a list of levels.
package coding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// Missing is the code of an empty cell.
const Missing = -1

// An Index has the code of each level of a column. It is built when it is first used.
type Index map[string]int32

// Code returns the code of a level, which it adds to levels if it is new.
func (x *Index) Code(levels *[]string, level string) int32 {
	if level == "" {
		return Missing
	}
	if *x == nil {
		*x = make(Index, len(*levels))
		for code, known := range *levels {
			(*x)[known] = int32(code)
		}
	}
	code, ok := (*x)[level]
	if !ok {
		level = strings.Clone(level)
		code = int32(len(*levels))
		*levels = append(*levels, level)
		(*x)[level] = code
	}
	return code
}

// InUse returns the distinct codes that are a level's. They are in the order of the
// levels, or of their values if all are numbers. It also reports whether some code is
// neither a level's nor [Missing].
func InUse(levels []string, codes []int32) (order []int32, stray bool) {
	used := make([]bool, len(levels))
	for _, code := range codes {
		if code >= 0 && int(code) < len(used) {
			used[code] = true
		} else if code != Missing {
			stray = true
		}
	}
	for code := range levels {
		if used[code] {
			order = append(order, int32(code))
		}
	}
	if values, ok := number.ParseAll(levels); ok {
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
	}
	return order, stray
}

// Map appends to dst the entry of each code in byCode, or missing for a code without one.
func Map[T int32 | float64](dst []T, codes []int32, byCode []T, missing T) []T {
	dst = slices.Grow(dst, len(codes))
	for _, code := range codes {
		if code >= 0 && int(code) < len(byCode) {
			dst = append(dst, byCode[code])
		} else {
			dst = append(dst, missing)
		}
	}
	return dst
}
