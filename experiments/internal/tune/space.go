package tune

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/rng"
)

// A Parameter is one dimension of a search: some levels, or else a range.
type Parameter struct {
	Name   string
	Levels []string
	// Ordered says that neighbouring levels are alike, as rising numbers are.
	Ordered bool
	// Min and Max bound a range, which Log searches by ratios and Integer in whole numbers.
	Min, Max     float64
	Log, Integer bool
	// Decimals, unless it is 0, is the most decimal places of a value.
	Decimals int
}

// IsCategory reports whether the parameter's values have no order.
func (p Parameter) IsCategory() bool { return p.Levels != nil && !p.Ordered }

// Position returns where a value lies in the parameter's range, from 0 to 1.
func (p Parameter) Position(value float64) float64 {
	low, high := p.ends()
	if low == high {
		return 0.5
	}
	return (p.scaled(value) - low) / (high - low)
}

// At returns the valid value that is nearest to a position from 0 to 1.
func (p Parameter) At(position float64) float64 {
	low, high := p.ends()
	value := low + position*(high-low)
	if p.Log {
		value = math.Exp(value)
	}
	least, most := p.bounds()
	switch {
	case p.isWhole():
		value = math.Round(value)
	case p.Log:
		value = number.Round(value, digits)
	case most > least:
		unit := math.Pow(10, math.Ceil(math.Log10(most-least))-digits)
		value = number.Round(math.Round(value/unit)*unit, 12)
	}
	if p.Decimals > 0 {
		value = number.RoundDecimals(value, p.Decimals)
	}
	return min(max(value, least), most) + 0 // not −0
}

// digits is the precision of a real value, relative to its range or, on a log scale, to itself.
const digits = 4

func (p Parameter) isWhole() bool { return p.Integer || p.Levels != nil }

func (p Parameter) bounds() (least, most float64) {
	if p.Levels != nil {
		return 0, float64(len(p.Levels) - 1)
	}
	return p.Min, p.Max
}

// ends returns the range on the scale of the search. Each whole number owns the half
// unit on either side, so that the outer ones are drawn as often as the others.
func (p Parameter) ends() (low, high float64) {
	least, most := p.bounds()
	if p.isWhole() {
		least -= 0.5
		most += 0.5
	}
	return p.scaled(least), p.scaled(most)
}

func (p Parameter) scaled(value float64) float64 {
	if p.Log {
		return math.Log(value)
	}
	return value
}

// Text writes a value as the solver gets it.
func (p Parameter) Text(value float64) string {
	if p.Levels != nil {
		return p.Levels[int(value)]
	}
	return number.Format(value)
}

// Value reads what [Parameter.Text] wrote. A number may lie outside the range.
func (p Parameter) Value(text string) (float64, error) {
	if p.Levels != nil {
		if i := slices.Index(p.Levels, text); i >= 0 {
			return float64(i), nil
		}
		return 0, fmt.Errorf("%s has no level %q", p.Name, text)
	}
	value, ok := number.Parse(text)
	if !ok || p.Log && value <= 0 {
		return 0, fmt.Errorf("%s cannot be %q", p.Name, text)
	}
	return value, nil
}

// A Point is a configuration. For each parameter it has a number, the index of a level,
// or NaN where the parameter does not apply.
type Point []float64

// Equal reports whether two points are the same configuration.
func (p Point) Equal(other Point) bool {
	return slices.EqualFunc(p, other, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) })
}

// A Space is what a tuner searches.
type Space struct {
	Parameters []Parameter
	// Settle is given a point with a value of every parameter. It sets those that do not
	// apply to NaN, and reports whether the rest is allowed. Nil allows everything.
	Settle func(Point) bool
}

// Levels returns the text of each parameter that applies.
func (s Space) Levels(p Point) map[string]string {
	levels := map[string]string{}
	for i, parameter := range s.Parameters {
		if !math.IsNaN(p[i]) {
			levels[parameter.Name] = parameter.Text(p[i])
		}
	}
	return levels
}

// Point is the inverse of [Space.Levels].
func (s Space) Point(levels map[string]string) (Point, error) {
	p := make(Point, len(s.Parameters))
	for i, parameter := range s.Parameters {
		text, applies := levels[parameter.Name]
		if !applies {
			p[i] = math.NaN()
			continue
		}
		value, err := parameter.Value(text)
		if err != nil {
			return nil, err
		}
		p[i] = value
	}
	return p, nil
}

// settled makes a configuration of a point, and reports whether that is allowed. A
// parameter without a value gets a random one first, in case it now applies.
func (s Space) settled(p Point, random *rng.Rand) bool {
	for i, parameter := range s.Parameters {
		if math.IsNaN(p[i]) {
			p[i] = parameter.At(random.Float64())
		}
	}
	return s.Settle == nil || s.Settle(p)
}

// spread returns up to n allowed points that cover each parameter's range evenly: a Latin
// hypercube, and further ones for the points that are forbidden or drawn twice.
func (s Space) spread(n int, random *rng.Rand) []Point {
	const attempts = 200
	var points []Point
	for range attempts {
		cube := make([]Point, n)
		for _, parameter := range s.Parameters {
			for k, stratum := range permutation(n, random) {
				cube[k] = append(cube[k], parameter.At((float64(stratum)+random.Float64())/float64(n)))
			}
		}
		for _, p := range cube {
			if s.settled(p, random) && !slices.ContainsFunc(points, p.Equal) {
				points = append(points, p)
			}
			if len(points) == n {
				return points
			}
		}
	}
	return points
}

func permutation(n int, random *rng.Rand) []int {
	return random.Perm(make([]int, n))
}

// neighbour returns a point that differs from one in a few parameters, or in many, by
// steps of about a size. It reports whether that is allowed.
func (s Space) neighbour(from Point, step float64, random *rng.Rand) (Point, bool) {
	p := slices.Clone(from)
	share := random.Float64() * random.Float64()
	certain := random.IntN(len(p))
	for i, parameter := range s.Parameters {
		if math.IsNaN(p[i]) || i != certain && random.Float64() > share {
			continue
		}
		if parameter.IsCategory() {
			if i == certain || random.Float64() < 2*step {
				p[i] = parameter.At(random.Float64())
			}
			continue
		}
		size := step
		if parameter.isWhole() { // enough to reach the next whole number
			size = max(size, 0.7*(parameter.Position(p[i]+1)-parameter.Position(p[i])))
		}
		position := parameter.Position(p[i]) + size*random.Normal()
		if random.IntN(2) == 0 { // half of the steps past an end turn back, and half stay there
			position = 1 - math.Abs(1-math.Abs(position))
		}
		p[i] = parameter.At(position)
	}
	return p, s.settled(p, random)
}
