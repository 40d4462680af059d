// Package terminal lays text out for whatever reads a command's output.
//
// A [Style] is what that reader can show: its width, colour, and signs beyond ASCII. A [Text]
// is something to print that waits for a style, so whoever has something to say needs to
// know nothing of the reader. Prose is broken between words, but never within what a user
// would paste. Users' text never becomes a control code.
package terminal

import (
	"cmp"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"
)

// MaxProse is the longest line of prose that is easy to read.
const MaxProse = 100

// A Style is what a reader can show. The zero value breaks no line, and has no colour.
type Style struct {
	// Prose is the width of prose, and Columns that of the screen. Either is 0 for no limit.
	Prose, Columns int
	Colour, ASCII  bool
	// Whole has phrases that no line is broken in, such as paths with spaces.
	Whole []string
}

// StyleOf returns the style of a writer, given the environment.
func StyleOf(w io.Writer) Style {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return styleFor(false, 0, os.Getenv)
	}
	columns, _, _ := term.GetSize(int(f.Fd())) // 0 if it is unknown
	return styleFor(true, columns, os.Getenv)
}

func styleFor(isTerminal bool, columns int, getenv func(string) string) Style {
	if columns <= 0 {
		columns, _ = strconv.Atoi(getenv("COLUMNS")) // 0 if it is no number
	}
	s := Style{Prose: MaxProse}
	if columns > 0 {
		const narrowest = 30
		s.Columns = max(columns, narrowest)
		s.Prose = min(s.Columns, MaxProse)
	}
	// Windows Terminal sets WT_SESSION. The older console sets nothing, and knows no colour codes.
	kind := cmp.Or(getenv("TERM"), getenv("WT_SESSION"))
	s.Colour = isTerminal && kind != "" && kind != "dumb" && getenv("NO_COLOR") == ""
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	switch {
	case locale != "":
		s.ASCII = !strings.Contains(locale, "utf-8") && !strings.Contains(locale, "utf8")
	case runtime.GOOS == "windows":
		s.ASCII = isTerminal && kind == ""
	default:
		s.ASCII = isTerminal
	}
	return s
}

// asciiSigns spells the signs that doelab prints. The letters of users' names stay as they are.
var asciiSigns = strings.NewReplacer(
	"η²", "eta^2", "α", "alpha", "τ", "tau", "×", "x", "−", "-", "–", "-", "±", "+/-", "≤", "<=", "≥", ">=", "…", "...",
	"├", "|", "┤", "|", "─", "-", "●", "o", "◀", "<",
)

// Spell returns text that is safe to print, in the signs that the reader has.
func (s Style) Spell(text string) string {
	if s.ASCII {
		text = asciiSigns.Replace(text)
	}
	return Printable(text)
}

// Printable keeps a user's text from moving the cursor or colouring a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Width returns the columns that text takes on a screen.
func Width(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// An Ink is a way to make text stand out: a parameter of ECMA-48's Select Graphic Rendition.
type Ink string

// The inks.
const (
	Bold   Ink = "1"
	Green  Ink = "32"
	Yellow Ink = "33"
)

// Paint returns text in an ink, if the reader has colour.
func (s Style) Paint(ink Ink, text string) string {
	if !s.Colour || text == "" {
		return text
	}
	return "\x1b[" + string(ink) + "m" + text + "\x1b[0m"
}
