package plots

import (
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
	face := builtInFace(labelSize)
	var missing []rune
	for _, r := range s {
		if lacks(face, r) && systemGlyph(r) == nil && !slices.Contains(missing, r) {
			missing = append(missing, r)
		}
	}
	return missing
}

func builtInFace(size vg.Length) font.Face {
	return plot.DefaultTextHandler.Cache().Lookup(textStyle(size).Font, size)
}

func lacks(face font.Face, r rune) bool {
	if r <= unicode.MaxASCII || unicode.IsControl(r) {
		return false
	}
	index, err := face.Face.GlyphIndex(&sfnt.Buffer{}, r)
	return err != nil || index == 0
}

// A piece is a stretch of text in the built-in font, or one borrowed glyph.
type piece struct {
	text     string
	borrowed *glyph
}

func (p piece) width(face font.Face) vg.Length {
	if p.borrowed != nil {
		return p.borrowed.advance * face.Font.Size
	}
	return face.Width(p.text)
}

func splitLine(face font.Face, line string) []piece {
	var pieces []piece
	start := 0
	for i, r := range line {
		if !lacks(face, r) {
			continue
		}
		if g := systemGlyph(r); g != nil {
			pieces = append(pieces, piece{text: line[start:i]}, piece{borrowed: g})
			start = i + len(string(r))
		}
	}
	return append(pieces, piece{text: line[min(start, len(line)):]})
}

func lineWidth(face font.Face, line string) vg.Length {
	var width vg.Length
	for _, p := range splitLine(face, line) {
		width += p.width(face)
	}
	return width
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

// A borrowingCanvas draws a line piece by piece.
type borrowingCanvas struct {
	vg.Canvas
	align text.XAlignment
}

func (c borrowingCanvas) FillString(face font.Face, at vg.Point, line string) {
	// The line was aligned by its width in the built-in font alone.
	at.X += vg.Length(c.align) * (lineWidth(face, line) - face.Width(line))
	for _, p := range splitLine(face, line) {
		if p.borrowed != nil {
			c.Fill(p.borrowed.placed(at, face.Font.Size))
		} else if p.text != "" {
			c.Canvas.FillString(face, at, p.text)
		}
		at.X += p.width(face)
	}
}

// An asciiCanvas draws every character beyond ASCII as an outline. The PDF writer would
// take each of its bytes for a character.
type asciiCanvas struct{ vg.CanvasWriterTo }

func (c asciiCanvas) FillString(face font.Face, at vg.Point, line string) {
	for line != "" {
		plain := strings.IndexFunc(line, func(r rune) bool { return r > unicode.MaxASCII })
		if plain < 0 {
			c.CanvasWriterTo.FillString(face, at, line)
			return
		}
		c.CanvasWriterTo.FillString(face, at, line[:plain])
		at.X += face.Width(line[:plain])
		r, size := utf8.DecodeRuneInString(line[plain:])
		if g := glyphOf(face.Face, r); g != nil {
			c.Fill(g.placed(at, face.Font.Size))
		}
		at.X += face.Width(string(r))
		line = line[plain+size:]
	}
}
