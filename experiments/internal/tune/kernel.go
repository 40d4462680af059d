package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/rng"
)

// The model is a Gaussian process. The covariance of two configurations is a sum:
//
//   - a Matérn 5/2 function of their distance, in which each parameter has its own weight,
//     so that one which does nothing drops out. A few combinations of the parameters count
//     in the distance too, for the ridges along which one parameter makes up for another;
//   - a smooth main effect of each parameter, which is learnt from all runs at once however
//     far apart they are in the other parameters.
//
// Runs of one batch share a further term, which makes the instance a block.

// A kernel has the variances and weights.
type kernel struct {
	// settings has the logarithms of the joint variance, the noise, each parameter's weight
	// in the distance and the variance of each one's main effect. Then come the ridges, each
	// with a coefficient for every parameter that is a number.
	settings []float64
	// coordinateOf and basisOf have the parameter of each entry of a [location].
	coordinateOf, basisOf []int
	space                 Space
	// numbers counts the parameters that are not categories.
	numbers int
	// plain keeps the ridges at zero.
	plain bool
}

// The places in [kernel.settings].
const (
	jointAt = iota
	noiseAt
	weightsAt
)

func (k *kernel) effectsAt() int { return weightsAt + len(k.space.Parameters) }

// ridges is the number of combinations of parameters in the distance.
const ridges = 2

func (k *kernel) ridgesAt() int { return k.effectsAt() + len(k.space.Parameters) }

// ridge returns the part of a vector like settings that is about one ridge.
func (k *kernel) ridge(all []float64, r int) []float64 {
	return all[k.ridgesAt()+r*k.numbers:][:k.numbers]
}

// stirred returns the settings with each ridge that has faded set to a small random one. At
// zero, a ridge has no gradient to grow by.
func (k *kernel) stirred(seed int) []float64 {
	settings := slices.Clone(k.settings)
	random := rng.New(uint64(seed))
	for r := range ridges {
		if ridge := k.ridge(settings, r); !k.plain && floats.Norm(ridge, 2) < 0.3 {
			floats.AddScaled(ridge, 0.15, normals(k.numbers, random))
		}
	}
	return settings
}

// blockVariance is large beside the response's, so that blocks are as good as fixed effects.
const blockVariance = 10

// curveScales are the sizes of a main effect's linear, quadratic and cubic parts.
var curveScales = [...]float64{1, 0.8, 0.3}

func newKernel(space Space) *kernel {
	k := &kernel{space: space}
	for i, p := range space.Parameters {
		coordinates, basis := 1, len(curveScales)
		if p.IsCategory() {
			coordinates, basis = len(p.Levels), len(p.Levels)
		} else {
			k.numbers++
		}
		for range coordinates {
			k.coordinateOf = append(k.coordinateOf, i)
		}
		for range basis {
			k.basisOf = append(k.basisOf, i)
		}
	}
	k.settings = make([]float64, k.ridgesAt()+ridges*k.numbers)
	for i := range k.settings {
		k.settings[i], _ = k.prior(i)
	}
	return k
}

// prior returns the mean and the deviation of a normal prior on one of the settings.
// Most parameters are expected to matter little.
func (k *kernel) prior(i int) (mean, deviation float64) {
	switch {
	case i == jointAt:
		return math.Log(0.5), 1.2
	case i == noiseAt:
		return math.Log(0.15), 1
	case i < k.effectsAt():
		return math.Log(3 / float64(len(k.space.Parameters))), 2
	case i >= k.ridgesAt():
		return 0, 2
	}
	return math.Log(0.01), 2
}

func (k *kernel) with(settings []float64) *kernel {
	other := *k
	other.settings = settings
	return &other
}

// A location is a point as the kernel sees it: weighted coordinates for the distance, the
// scaled basis functions of the main effects, and the plain numbers that ridges combine.
type location struct{ coordinates, basis, numbers []float64 }

// A locator makes locations for one kernel.
type locator struct {
	*kernel
	joint, noise           float64
	weightRoots, deviation []float64 // by parameter
}

func (k *kernel) locator() *locator {
	l := &locator{kernel: k, joint: math.Exp(k.settings[jointAt]), noise: math.Exp(k.settings[noiseAt]) + leastNoise}
	for i := range k.space.Parameters {
		l.weightRoots = append(l.weightRoots, math.Exp(k.settings[weightsAt+i]/2))
		l.deviation = append(l.deviation, math.Exp(k.settings[k.effectsAt()+i]/2))
	}
	return l
}

// leastNoise keeps the covariance invertible for a solver without any.
const leastNoise = 1e-3

// categoryDistance is how far apart two levels are, where the ends of a range are 1 apart.
const categoryDistance = 0.7

// locate puts a parameter that does not apply in the middle, where it has no main effect.
func (l *locator) locate(p Point) location {
	coordinates := make([]float64, 0, len(l.coordinateOf)+ridges)
	numbers := make([]float64, 0, l.numbers)
	basis := make([]float64, 0, len(l.basisOf))
	for i, parameter := range l.space.Parameters {
		applies := !math.IsNaN(p[i])
		if parameter.IsCategory() {
			for level := range parameter.Levels {
				indicator := 0.0
				if applies && level == int(p[i]) {
					indicator = 1
				}
				coordinates = append(coordinates, indicator*l.weightRoots[i]*categoryDistance/math.Sqrt2)
				basis = append(basis, indicator*l.deviation[i])
			}
			continue
		}
		if !applies {
			coordinates = append(coordinates, 0)
			numbers = append(numbers, 0)
			basis = append(basis, make([]float64, len(curveScales))...)
			continue
		}
		x := 2*parameter.Position(p[i]) - 1
		coordinates = append(coordinates, l.weightRoots[i]*x/2)
		numbers = append(numbers, x/2)
		for degree, value := range legendre(x) {
			basis = append(basis, l.deviation[i]*curveScales[degree]*value)
		}
	}
	for r := range ridges {
		coordinates = append(coordinates, floats.Dot(l.ridge(l.settings, r), numbers))
	}
	return location{coordinates, basis, numbers}
}

// legendre returns the polynomials of degrees 1 to 3 that are orthonormal on −1 to 1.
func legendre(x float64) [len(curveScales)]float64 {
	return [...]float64{math.Sqrt(3) * x, math.Sqrt(5) * (3*x*x - 1) / 2, math.Sqrt(7) * (5*x*x - 3) * x / 2}
}

// scaledDistance returns √5 times the distance, which is what the Matérn function takes.
func scaledDistance(a, b location) float64 {
	others := b.coordinates[:len(a.coordinates)]
	sum := 0.0
	for i, x := range a.coordinates {
		d := x - others[i]
		sum += d * d
	}
	return math.Sqrt(5 * sum)
}

// near returns the part of the covariance that depends on the distance.
func (l *locator) near(a, b location) float64 {
	r := scaledDistance(a, b)
	return l.joint * (1 + r + r*r/3) * math.Exp(-r)
}

func (l *locator) covariance(a, b location) float64 {
	return l.near(a, b) + floats.Dot(a.basis, b.basis)
}
