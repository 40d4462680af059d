package leastsquares

import "gonum.org/v1/gonum/floats"

// Influences say how far each block moves a solution. Their scatter is its variance,
// clustered by block (the sandwich of Liang and Zeger 1986). Fitting makes that too small,
// and it is for the model to say by how much.
type Influences [][]float64

// Centre takes their mean off the influences, and scales what is left. It returns the mean.
func (f Influences) Centre(scale float64) []float64 {
	mean := make([]float64, len(f[0]))
	for _, v := range f {
		floats.AddScaled(mean, 1/float64(len(f)), v)
	}
	for _, v := range f {
		floats.Sub(v, mean)
		floats.Scale(scale, v)
	}
	return mean
}

// On returns each block's influence on a weighted sum of the leading entries of the solution.
func (f Influences) On(weights []float64) []float64 {
	pulls := make([]float64, len(f))
	for block, v := range f {
		pulls[block] = floats.Dot(weights, v[:len(weights)])
	}
	return pulls
}

// Covariance returns the sum of their outer products.
func (f Influences) Covariance() Square {
	s := NewSquare(len(f[0]))
	for _, v := range f {
		for i, x := range v {
			floats.AddScaled(s.Row(i), x, v)
		}
	}
	return s
}

// TraceOfSquare returns tr(S²), where S = Σ aᵢ·bᵢᵀ and aᵢ·bⱼ = aⱼ·bᵢ. It gives a scatter its
// degrees of freedom. It works in the smaller of two spaces: the vectors' or their entries'.
func TraceOfSquare(a, b [][]float64) float64 {
	trace := 0.0
	if len(a) <= len(a[0]) {
		for i := range a {
			for j := range i {
				product := floats.Dot(a[i], b[j])
				trace += 2 * product * product
			}
			product := floats.Dot(a[i], b[i])
			trace += product * product
		}
		return trace
	}
	s := NewSquare(len(a[0]))
	for k, v := range a {
		for i, x := range v {
			floats.AddScaled(s.Row(i), x, b[k])
		}
	}
	for i := range s.N {
		for j, x := range s.Row(i) {
			trace += x * s.Row(j)[i]
		}
	}
	return trace
}
