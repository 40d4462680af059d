package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/plots"
)

// drawSurface draws the contours of each two variables, or of the pairs that matter most.
func drawSurface(gallery *document.Gallery, r *analysis.Result) {
	var pairs [][2]int
	for x := range r.Surface.Codings {
		for y := x + 1; y < len(r.Surface.Codings); y++ {
			pairs = append(pairs, [2]int{x, y})
		}
	}
	grids := map[[2]int]plots.Grid{}
	for _, pair := range pairs {
		grids[pair] = surfaceSlice(r.Surface, pair[0], pair[1])
	}
	span := func(pair [2]int) float64 {
		heights := slices.Concat(grids[pair].Z...)
		return slices.Max(heights) - slices.Min(heights)
	}
	slices.SortStableFunc(pairs, func(a, b [2]int) int { return cmp.Compare(span(b), span(a)) })
	for _, pair := range pairs[:min(len(pairs), maxOfAKind)] {
		g := grids[pair]
		g.Label = gallery.Response(r.FitLabel)
		f := plots.Contour(g)
		f.Title = "Second-order surface of " + g.Label
		f.YLabel = gallery.Label(f.YLabel)
		f.Note = sliceNote(r.Surface, pair)
		gallery.Add(f, "contour", g.X.Label, g.Y.Label)
	}
}

// surfaceSlice returns the surface over two variables, with the others at the best point.
// That is marked only if it is recommended.
func surfaceSlice(s *analysis.Surface, x, y int) plots.Grid {
	const steps = 40
	coded := func(step int) float64 { return 2*float64(step)/steps - 1 }
	axis := func(variable int) plots.GridAxis {
		c := s.Codings[variable]
		a := plots.GridAxis{Label: c.Name, Log: c.Log}
		for step := range steps + 1 {
			a.Values = append(a.Values, c.Decode(coded(step)))
		}
		return a
	}
	g := plots.Grid{X: axis(x), Y: axis(y), Filled: true}
	point := s.Encode(s.Best)
	for j := range steps + 1 {
		point[y] = coded(j)
		row := make([]float64, steps+1)
		for i := range row {
			point[x] = coded(i)
			row[i] = s.Predict(point)
		}
		g.Z = append(g.Z, row)
	}
	for _, tested := range s.Points {
		g.Runs = append(g.Runs, plots.Point{X: s.Codings[x].Decode(tested[x]), Y: s.Codings[y].Decode(tested[y])})
	}
	if len(s.Doubts) == 0 {
		g.Best = &plots.Point{X: s.Best[x], Y: s.Best[y]}
	}
	return g
}

func sliceNote(s *analysis.Surface, pair [2]int) string {
	var sentences []string
	var held spell.Treatment
	if slices.Contains(s.Doubts, analysis.DoubtLackOfFit) {
		sentences = append(sentences, "The lack of fit is significant, so these contours may mislead.")
	}
	for i, c := range s.Codings {
		if !slices.Contains(pair[:], i) {
			held.Add(c.Name, number.Format(s.Best[i]))
		}
	}
	if held != nil {
		sentences = append(sentences, "At "+held.String()+". Runs are marked whatever their other levels.")
	}
	return strings.Join(sentences, " ")
}
