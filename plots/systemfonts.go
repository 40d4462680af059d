package plots

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	imagefont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// A glyph is an outline in units of the font's size.
type glyph struct {
	outline sfnt.Segments
	advance vg.Length
}

// outlineSize is the size at which outlines are loaded.
const outlineSize = 1024

func inEms(x fixed.Int26_6) vg.Length { return vg.Length(x) / 64 / outlineSize }

// placed returns the outline at a size, with its origin at a point.
func (g *glyph) placed(origin vg.Point, size vg.Length) vg.Path {
	point := func(p fixed.Point26_6) vg.Point { // a font's y runs downwards
		return vg.Point{X: origin.X + size*inEms(p.X), Y: origin.Y - size*inEms(p.Y)}
	}
	var path vg.Path
	for _, s := range g.outline {
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(point(s.Args[0]))
		case sfnt.SegmentOpLineTo:
			path.Line(point(s.Args[0]))
		case sfnt.SegmentOpQuadTo:
			path.QuadTo(point(s.Args[0]), point(s.Args[1]))
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(point(s.Args[0]), point(s.Args[1]), point(s.Args[2]))
		}
	}
	return path
}

// borrowed remembers each character that has been looked for, found or not.
var borrowed = struct {
	sync.Mutex
	glyphs map[rune]*glyph
}{glyphs: map[rune]*glyph{}}

// systemGlyph returns a character from the first of the system's fonts that has it, or nil.
func systemGlyph(r rune) *glyph {
	borrowed.Lock()
	defer borrowed.Unlock()
	g, known := borrowed.glyphs[r]
	if known {
		return g
	}
	for _, path := range fontFiles() {
		if g = glyphIn(path, r); g != nil {
			break
		}
	}
	borrowed.glyphs[r] = g
	return g
}

// glyphIn returns nil for a file that lacks the character or cannot be read.
func glyphIn(path string, r rune) *glyph {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	collection, err := sfnt.ParseCollectionReaderAt(file)
	if err != nil {
		return nil
	}
	f, err := collection.Font(0)
	if err != nil {
		return nil
	}
	return glyphOf(f, r)
}

func glyphOf(f *sfnt.Font, r rune) *glyph {
	index, err := f.GlyphIndex(nil, r)
	if err != nil || index == 0 {
		return nil
	}
	outline, outlineErr := f.LoadGlyph(nil, index, fixed.I(outlineSize), nil)
	advance, advanceErr := f.GlyphAdvance(nil, index, fixed.I(outlineSize), imagefont.HintingNone)
	if outlineErr != nil || advanceErr != nil {
		return nil
	}
	return &glyph{outline, inEms(advance)}
}

// fontFiles lists the system's fonts, those most like the built-in one first.
var fontFiles = sync.OnceValue(func() []string {
	var files []string
	for _, dir := range fontDirs() {
		_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error { // most folders are another system's
			if slices.Contains([]string{".ttf", ".otf", ".ttc"}, strings.ToLower(filepath.Ext(path))) {
				files = append(files, path)
			}
			return nil
		})
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(unlikeness(a), unlikeness(b)) })
	return files
})

// fontDirs returns the folders of DOELAB_FONTS or, without that, the usual ones.
func fontDirs() []string {
	if named := os.Getenv("DOELAB_FONTS"); named != "" {
		return filepath.SplitList(named)
	}
	dirs := []string{"/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"}
	if windows := os.Getenv("WINDIR"); windows != "" {
		dirs = append(dirs, filepath.Join(windows, "Fonts"))
	}
	if home, err := os.UserHomeDir(); err == nil {
		for _, own := range []string{".fonts", ".local/share/fonts", "Library/Fonts"} {
			dirs = append(dirs, filepath.Join(home, own))
		}
	}
	return dirs
}

// unlikeness counts the ways in which a font's name differs from a plain sans serif's.
func unlikeness(path string) int {
	name := strings.ToLower(filepath.Base(path))
	count := 0
	for _, word := range []string{"serif", "bold", "italic", "oblique", "light", "thin", "black", "mono", "condensed", "math"} {
		if strings.Contains(name, word) {
			count++
		}
	}
	if strings.Contains(name, "lastresort") { // it has a box for every character
		count += 100
	}
	return count
}
