package plots

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The built-in font has Latin, Greek and Cyrillic letters. Any other character is drawn
// as an outline from one of the system's fonts, which works alike in every format.

// MissingGlyphs returns the characters of a text that a figure would leave blank, because
// neither the built-in font nor any of the system's has them.
func MissingGlyphs(s string) []rune {
	face := plot.DefaultTextHandler.Cache().Lookup(textStyle(labelSize).Font, labelSize)
	var missing []rune
	for _, r := range s {
		if lacks(face, r) && systemGlyph(r) == nil && !slices.Contains(missing, r) {
			missing = append(missing, r)
		}
	}
	return missing
}

func lacks(face font.Face, r rune) bool {
	if r <= unicode.MaxASCII || unicode.IsControl(r) {
		return false
	}
	index, err := face.Face.GlyphIndex(&sfnt.Buffer{}, r)
	return err != nil || index == 0
}

// setLine goes along a line from a point, and returns where it ends. A character for which
// outlineOf has a glyph is drawn as that, and the rest as text. With no canvas it only measures.
func setLine(c vg.Canvas, face font.Face, at vg.Point, line string, outlineOf func(font.Face, rune) *glyph) vg.Point {
	write := func(s string) {
		if c != nil && s != "" {
			c.FillString(face, at, s)
		}
		at.X += face.Width(s)
	}
	start := 0
	for i, r := range line {
		if g := outlineOf(face, r); g != nil {
			write(line[start:i])
			if c != nil {
				c.Fill(g.placed(at, face.Font.Size))
			}
			at.X += g.advance * face.Font.Size
			start = i + utf8.RuneLen(r)
		}
	}
	write(line[start:])
	return at
}

func lineWidth(face font.Face, line string) vg.Length {
	return setLine(nil, face, vg.Point{}, line, borrowedGlyph).X
}

func borrowedGlyph(face font.Face, r rune) *glyph {
	if !lacks(face, r) {
		return nil
	}
	return systemGlyph(r)
}

// borrowing is a text handler that measures and draws borrowed glyphs too.
type borrowing struct{ text.Handler }

func (b borrowing) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = b.Handler.Box(line, f)
	return lineWidth(b.Cache().Lookup(f, f.Size), strings.ToValidUTF8(line, "?")), height, depth
}

func (b borrowing) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	b.Handler.Draw(borrowingCanvas{c, style.XAlign}, strings.ToValidUTF8(s, "?"), style, at)
}

// A borrowingCanvas draws the glyphs that the built-in font lacks as outlines.
type borrowingCanvas struct {
	vg.Canvas
	align text.XAlignment
}

func (c borrowingCanvas) FillString(face font.Face, at vg.Point, line string) {
	// The line was aligned by its width in the built-in font alone.
	at.X += vg.Length(c.align) * (lineWidth(face, line) - face.Width(line))
	setLine(c.Canvas, face, at, line, borrowedGlyph)
}

// An asciiCanvas draws every character beyond ASCII as an outline. The PDF writer would
// take each of its bytes for a character.
type asciiCanvas struct{ vg.CanvasWriterTo }

func (c asciiCanvas) FillString(face font.Face, at vg.Point, line string) {
	setLine(c.CanvasWriterTo, face, at, line, func(face font.Face, r rune) *glyph {
		if r <= unicode.MaxASCII {
			return nil
		}
		return cmp.Or(glyphOf(face.Face, r), &glyph{advance: face.Width(string(r)) / face.Font.Size})
	})
}
