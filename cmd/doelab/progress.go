package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/number"
)

// progress shows a sweep: as a bar on a terminal, and elsewhere as plain lines
// that come ever less often.
type progress struct {
	w             io.Writer
	bar           *progressbar.ProgressBar
	terminal      bool
	started, next time.Time
	last          experiments.Progress
	// descriptor is the terminal's.
	descriptor int
	// toldOfSlow is set once a slow run has been shown, which the first does not wait for.
	toldOfSlow bool
}

const barSteps = 1000

func newProgress(w io.Writer) *progress {
	f, ok := w.(*os.File)
	if !ok {
		return &progress{w: w}
	}
	descriptor := int(f.Fd())
	return &progress{w: w, descriptor: descriptor, terminal: term.IsTerminal(descriptor)}
}

func (p *progress) update(state experiments.Progress) {
	now := time.Now()
	if p.started.IsZero() {
		p.begin(state, now)
	}
	newlySlow := state.Slow != "" && !p.toldOfSlow
	p.last = state
	if now.Before(p.next) && !newlySlow {
		return
	}
	p.toldOfSlow = p.toldOfSlow || newlySlow
	if p.terminal {
		p.next = now.Add(100 * time.Millisecond)
		p.drawBar()
		return
	}
	p.next = now.Add(min(max(now.Sub(p.started)/2, 5*time.Second), 10*time.Minute))
	fmt.Fprintf(p.w, "%3.0f%% %s\n", 100*state.Fraction, p.description())
}

func (p *progress) begin(state experiments.Progress, now time.Time) {
	p.started = now
	if state.Done > 0 {
		fmt.Fprintf(p.w, "Resuming: %s done, %s to go\n", number.Grouped(state.Done), number.Grouped(state.Total-state.Done))
	}
	if !p.terminal {
		p.next = now.Add(2 * time.Second)
	}
}

func (p *progress) drawBar() {
	if p.bar == nil {
		theme := progressbar.ThemeDefault
		if readerOf(p.w).ASCII {
			theme = progressbar.ThemeASCII
		}
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(p.w),
			progressbar.OptionSetWidth(24),
			progressbar.OptionSetTheme(theme),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	p.bar.Describe(p.fitted(p.description()))
	_ = p.bar.Set(min(int(barSteps*p.last.Fraction), barSteps-1)) // a broken terminal must not stop the sweep
}

// barWidth is what the bar and its percentage take of a line.
const barWidth = 34

// fitted cuts a description that would wrap, since a bar can redraw only one line.
func (p *progress) fitted(text string) string {
	columns, _, err := term.GetSize(p.descriptor)
	if runes := []rune(text); err == nil && columns > 2*barWidth && len(runes) > columns-barWidth {
		return string(runes[:columns-barWidth-3]) + "..."
	}
	return text
}

// description leaves out the time to go while a run is slow, since that may never end.
func (p *progress) description() string {
	text := p.counts()
	if p.last.Slow != "" {
		return text + "; " + p.last.Slow
	}
	if p.last.Remaining > 0 {
		text += ", ETA " + duration(p.last.Remaining)
	}
	if p.last.Best != "" {
		text += "; best so far: " + p.last.Best
	}
	return text
}

func (p *progress) counts() string {
	text := number.Grouped(p.last.Done) + "/" + number.Count(p.last.Total, "run")
	if p.last.Failed > 0 {
		text += ", " + number.Grouped(p.last.Failed) + " failed"
	}
	return text
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Clear() // as in update
	}
	if !p.started.IsZero() {
		fmt.Fprintf(p.w, "%s after %s\n", p.counts(), duration(time.Since(p.started)))
	}
}

// duration writes a time in one fitting unit.
func duration(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < 2*time.Minute:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 72*time.Hour:
		return fmt.Sprintf("%.1f h", d.Hours())
	}
	return fmt.Sprintf("%.1f days", d.Hours()/24)
}
