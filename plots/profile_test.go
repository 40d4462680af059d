package plots

import (
	"io"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestAProfileOfLargeRatiosIsLogarithmic(t *testing.T) {
	curves := []Curve{{Name: "slow", X: []float64{2, 5000}, Y: []float64{0.5, 1}}, {Name: "unsolved"}}
	var svg strings.Builder
	expect.OK(t, Profile(curves, "solver", "Ratio", true).Write(&svg, "svg"))
	for _, text := range []string{">1<", ">10<", ">1000<", ">unsolved<"} {
		expect.Match(t, svg.String(), text)
	}
}

func TestAProfileRefusesWhatIsNone(t *testing.T) {
	draw := func(x, y float64) error {
		return Profile([]Curve{{X: []float64{x}, Y: []float64{y}}}, "", "", true).Write(io.Discard, "svg")
	}
	expect.Error(t, draw(0.5, 1), "gaps start at 1")
	expect.Error(t, draw(1, 50), "shares are from 0 to 1")
	expect.Error(t, Profile(nil, "", "", false).Write(io.Discard, "svg"), "no curves")
}
