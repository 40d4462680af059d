// Package drawing holds the options for figures. An experiment file gives them and a
// report obeys them, so they stand apart from both.
package drawing

import (
	"slices"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/plots"
)

// Options say how figures are drawn. They are the [plots] section of an
// experiment file.
type Options struct {
	// Formats are written beside PNG: svg, pdf. With "none" nothing is drawn.
	Formats []string `json:"formats,omitempty"`
	// Width and Height are in inches.
	Width  float64 `json:"width,omitempty"`
	Height float64 `json:"height,omitempty"`
	// Title and XLabel replace those of the means plots, and YLabel the name of
	// the response wherever it stands.
	Title  string `json:"title,omitempty"`
	XLabel string `json:"xlabel,omitempty"`
	YLabel string `json:"ylabel,omitempty"`
	// Labels replace the names of factors on axes.
	Labels map[string]string `json:"labels,omitempty"`
}

// Check refuses what cannot be drawn.
func (o Options) Check() error {
	for _, format := range o.Formats {
		if err := plots.CheckFormat(format); err != nil && format != "none" {
			return &analysis.OptionError{Key: "formats", Err: err}
		}
	}
	for key, inches := range map[string]float64{"width": o.Width, "height": o.Height} {
		if err := plots.CheckSize(inches); err != nil {
			return &analysis.OptionError{Key: key, Err: err}
		}
	}
	return nil
}

// AllFormats returns each format to write once, PNG among them, or nil if nothing is drawn.
func (o Options) AllFormats() []string {
	if slices.Contains(o.Formats, "none") {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(append([]string{"png"}, o.Formats...))))
}
