package report

import (
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/plots"
)

// maxCharactersShown is how many characters a warning about them quotes.
const maxCharactersShown = 8

// usersText returns the names, levels and labels that tables and figures show.
func (r *Report) usersText(o Options) string {
	if r.Tuning != nil {
		return r.Tuning.usersText(o)
	}
	text := []byte(r.Label + o.Title + o.XLabel + o.YLabel)
	for _, f := range r.Rows.Factors {
		text = append(text, f.Name+o.Labels[f.Name]...)
		for _, level := range f.Levels {
			text = append(text, level...)
		}
	}
	return string(text)
}

// warnOfScripts names the characters that the figures or the LaTeX tables cannot show.
func (r *Report) warnOfScripts(o Options, drawn bool) {
	warn := func(format string, characters []rune) {
		warning := fmt.Sprintf(format, string(characters[:min(len(characters), maxCharactersShown)]))
		if len(characters) > 0 && !slices.Contains(r.AllWarnings(), warning) {
			*r.warnings() = append(r.AllWarnings(), warning)
		}
	}
	if drawn {
		warn("no font on this system has %q, so the figures leave them blank; "+
			"install one that has, such as Noto Sans, or name its folder in DOELAB_FONTS", plots.MissingGlyphs(r.usersText(o)))
	}
	var unwritable []rune
	for _, character := range norm.NFC.String(r.usersText(Options{})) {
		if _, ok := latexCharacter(character); !ok && !slices.Contains(unwritable, character) {
			unwritable = append(unwritable, character)
		}
	}
	warn("pdflatex cannot set %q, so the .tex tables have their code points; "+
		"the .md and .csv tables have the text", unwritable)
}
