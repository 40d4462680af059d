package plots

import (
	"cmp"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// panelWidth is what a panel adds to a figure whose width is left open, in inches.
const panelWidth = 3.0

// defaultWidth is in inches.
func (f *Figure) defaultWidth() float64 {
	if f.panels == nil {
		return 5
	}
	return min(1.5+panelWidth*float64(len(f.panels)), maxSide)
}

// drawPanels draws a figure's panels in a row. They share its scale of the response,
// which the first one labels.
func (l layout) drawPanels(c draw.Canvas) {
	width := c.Size().X / vg.Length(len(l.panels))
	for i, panel := range l.panels {
		own := *panel
		own.y = l.y
		own.XLabel = cmp.Or(l.Labels[own.XLabel], own.XLabel)
		own.Width = float64(width / vg.Inch)
		own.Height = float64(c.Size().Y / vg.Inch)
		if i == 0 {
			own.YLabel = l.YLabel
		}
		area := c
		area.Min.X = c.Min.X + width*vg.Length(i)
		area.Max.X = area.Min.X + width - margin
		own.layOut().plot(area.Size()).Draw(area)
	}
}
