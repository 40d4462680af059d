// Package groups sorts rows into the combinations of levels that occur.
package groups

// A Grouping numbers its groups in order of first appearance.
type Grouping struct {
	// ID is each row's group.
	ID []int32
	// First is a row of each group, and Count its number of rows.
	First, Count []int32
}

// A Key is a column of codes from -1 to Levels-1.
type Key struct {
	Codes  []int32
	Levels int
}

// Of groups rows by their codes in all the keys. With no keys there is one group.
func Of(rows int, keys ...Key) Grouping {
	// Up to this many combinations are counted in an array, and more in a map.
	dense := min(1<<30, 2*rows+1024)
	g, size := Grouping{ID: make([]int32, rows)}, 1
	for _, key := range keys {
		radix := key.Levels + 1
		if size > 1 && size*radix > dense {
			size = g.renumber(size)
		}
		if size*radix > dense {
			size = g.splitSparsely(key.Codes)
			continue
		}
		for row, code := range key.Codes[:rows] {
			g.ID[row] = g.ID[row]*int32(radix) + code + 1
		}
		size *= radix
	}
	g.renumber(size)
	return g
}

func (g *Grouping) renumber(size int) int {
	numbers := make([]int32, size) // from 1
	g.First, g.Count = nil, nil
	for row, id := range g.ID {
		if numbers[id] == 0 {
			g.First, g.Count = append(g.First, int32(row)), append(g.Count, 0)
			numbers[id] = int32(len(g.First))
		}
		g.ID[row] = numbers[id] - 1
		g.Count[numbers[id]-1]++
	}
	return len(g.First)
}

func (g *Grouping) splitSparsely(codes []int32) int {
	numbers := map[[2]int32]int32{}
	for row, id := range g.ID {
		pair := [2]int32{id, codes[row]}
		number, ok := numbers[pair]
		if !ok {
			number = int32(len(numbers))
			numbers[pair] = number
		}
		g.ID[row] = number
	}
	return len(numbers)
}

// Means returns the mean of each group's values.
func (g Grouping) Means(values []float64) []float64 {
	means := make([]float64, len(g.First))
	for row, id := range g.ID {
		means[id] += values[row] - values[g.First[id]] // small terms, if the values share leading digits
	}
	for id, count := range g.Count {
		means[id] = values[g.First[id]] + means[id]/float64(count)
	}
	return means
}

// Centre takes its group's mean off each value.
func (g Grouping) Centre(values []float64) {
	means := g.Means(values)
	for row, id := range g.ID {
		values[row] -= means[id]
	}
}

// Members lists the rows of each group.
func (g Grouping) Members() [][]int32 {
	members := make([][]int32, len(g.First))
	room := make([]int32, len(g.ID))
	for id, count := range g.Count {
		members[id] = room[:0:count]
		room = room[count:]
	}
	for row, id := range g.ID {
		members[id] = append(members[id], int32(row))
	}
	return members
}

// Pick returns the codes of some rows.
func Pick(codes, rows []int32) []int32 {
	picked := make([]int32, len(rows))
	for i, row := range rows {
		picked[i] = codes[row]
	}
	return picked
}

// Among is [Of] for some of the rows, which it numbers by their place in that list.
func Among(rows []int32, keys ...Key) Grouping {
	picked := make([]Key, len(keys))
	for i, key := range keys {
		picked[i] = Key{Pick(key.Codes, rows), key.Levels}
	}
	return Of(len(rows), picked...)
}
