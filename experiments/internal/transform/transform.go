// Package transform puts a response on the scale on which it is analysed.
//
// An analysis, a race and the charge for a failure all go through here, so they
// agree on the scale.
package transform

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/suggest"
)

// A Kind is a parsed value of the option "transform". The zero one is [None].
type Kind int

// The transforms.
const (
	None Kind = iota
	Log
	Log1p
	Rank
)

var names = []string{None: "none", Log: "log", Log1p: "log1p", Rank: "rank"}

// Names returns what [Parse] accepts.
func Names() []string { return slices.Clone(names) }

// Parse reads a transform's name. The empty one is [None].
func Parse(text string) (Kind, error) {
	i := slices.Index(names, cmp.Or(text, "none"))
	if i < 0 {
		return None, suggest.Unknown("value", text, names)
	}
	return Kind(i), nil
}

func (k Kind) String() string { return names[k] }

// IsLogarithm reports whether differences on the scale stand for ratios.
func (k Kind) IsLogarithm() bool { return k == Log || k == Log1p }

// Label names a response on the scale.
func (k Kind) Label(response string) string {
	switch k {
	case Log:
		return "log " + response
	case Log1p:
		return "log(1 + " + response + ")"
	case Rank:
		return "rank of " + response
	}
	return response
}

// Forward puts one value on the scale. A value alone has no rank, and stays as it is.
func (k Kind) Forward(y float64) float64 {
	switch k {
	case Log:
		return math.Log(y)
	case Log1p:
		return math.Log1p(y)
	}
	return y
}

// Back is the inverse of [Kind.Forward].
func (k Kind) Back(y float64) float64 {
	switch k {
	case Log:
		return math.Exp(y)
	case Log1p:
		return math.Expm1(y)
	}
	return y
}

// Apply returns the values of a named response on the scale, or an error if one has no
// logarithm. [None] returns the slice itself.
func (k Kind) Apply(values []float64, response string) ([]float64, error) {
	switch k {
	case None:
		return values, nil
	case Rank:
		return anova.Ranks(values), nil
	}
	logs := make([]float64, len(values))
	for i, y := range values {
		logs[i] = k.Forward(y)
		if !math.IsNaN(y) && !(logs[i] > math.Inf(-1)) {
			return nil, advice.Errorf("%s has the value %v, where %s is undefined; use %v",
				response, y, k, advice.Transform.To(widest(values).String()))
		}
	}
	return logs, nil
}

// widest returns the mildest transform that takes values of which some have no logarithm.
func widest(values []float64) Kind {
	if slices.ContainsFunc(values, func(y float64) bool { return y <= -1 }) {
		return Rank
	}
	return Log1p
}
