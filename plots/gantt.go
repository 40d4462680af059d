package plots

import (
	"image/color"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An Operation is one bar of a Gantt chart. Jobs and machines count from 0, and
// are shown counted from 1. The setup runs from Start-Setup to Start.
type Operation struct {
	Job, Machine      int
	Setup, Start, End int
}

// Gantt draws a schedule on so many machines. A bar has its job's number where that fits.
// There must be 1 to 100,000 machines. Each operation must be on one of them, and
// have no negative job, setup or duration.
func Gantt(machines int, operations []Operation) *Figure {
	if err := checkSchedule(machines, operations); err != nil {
		return faulty("a Gantt chart", err)
	}
	f := &Figure{Title: "Schedule", XLabel: "Machine", YLabel: "Time", turned: true, Width: 7.5}
	for i := range machines {
		f.x.levels = append(f.x.levels, strconv.Itoa(i+1))
	}
	f.y.cover(0)
	for _, op := range operations {
		f.y.cover(float64(op.Start)-float64(op.Setup), float64(op.End))
		if op.Setup > 0 {
			f.Note = "Thin dark bars are setups."
		}
	}
	label := textStyle(7)
	label.XAlign, label.YAlign = draw.XCenter, draw.YCenter
	f.paint = func(p pen) {
		for _, op := range operations {
			x, start, end := float64(op.Machine), float64(op.Start), float64(op.End)
			length := p.at(x, end).X - p.at(x, start).X
			outline := draw.LineStyle{Color: color.Gray{Y: 60}, Width: min(0.4, length/8)}
			if op.Setup > 0 {
				p.box(outline.Color, draw.LineStyle{}, x-0.12, start-float64(op.Setup), x+0.12, start)
			}
			p.box(tint(op.Job), outline, x-0.38, start, x+0.38, end)
			if name := strconv.Itoa(op.Job + 1); label.Width(name)+vg.Length(1) < length {
				p.FillText(label, p.at(x, (start+end)/2), name)
			}
		}
	}
	return f
}
