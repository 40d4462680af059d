package document

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/experiments/internal/drawing"
	"github.com/doelab/doelab/plots"
)

// maxCharactersShown is how many characters a warning about them quotes.
const maxCharactersShown = 8

// ScriptWarnings name the characters that the figures or the LaTeX tables cannot show.
func (d Document) ScriptWarnings(o drawing.Options) []string {
	var warnings []string
	warn := func(format string, characters []rune) {
		if len(characters) > 0 {
			warnings = append(warnings, fmt.Sprintf(format, string(characters[:min(len(characters), maxCharactersShown)])))
		}
	}
	if d.hasFigures() && o.AllFormats() != nil {
		warn("no font on this system has %q, so the figures leave them blank; "+
			"install one that has, such as Noto Sans, or name its folder in DOELAB_FONTS", plots.MissingGlyphs(d.usersText(o)))
	}
	var unwritable []rune
	for _, character := range norm.NFC.String(d.usersText(drawing.Options{})) {
		if _, ok := latexCharacter(character); !ok && !slices.Contains(unwritable, character) {
			unwritable = append(unwritable, character)
		}
	}
	warn("pdflatex cannot set %q, so the .tex tables have their code points; "+
		"the .md and .csv tables have the text", unwritable)
	return warnings
}

// usersText returns the names, levels and labels that tables and figures show.
func (d Document) usersText(o drawing.Options) string {
	text := []string{d.Response, o.Title, o.XLabel, o.YLabel}
	for _, f := range d.Factors {
		text = append(text, f.Name, o.Labels[f.Name])
		text = append(text, f.Levels...)
	}
	return strings.Join(text, "")
}
