// Package format recognises the format of a table's file, and hands it to that format's reader.
//
// Each reader is a package below this one, with a line in [formats]. It cuts the file into
// rows of text, and leaves their meaning to others.
package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/results/internal/format/delimited"
	"github.com/doelab/doelab/results/internal/format/jsonrows"
	"github.com/doelab/doelab/results/internal/format/latex"
	"github.com/doelab/doelab/results/internal/format/xlsx"
	"github.com/doelab/doelab/results/internal/grid"
)

// A format is a kind of file: how it is recognised by its start, and how it is read.
type format struct {
	// text is set if the two functions are given decoded text, and not the file's bytes.
	text      bool
	recognise func(head []byte) bool
	open      func(*grid.Grid, *bufio.Reader) (grid.Layout, error)
}

// formats are tried in this order. Those of text come last.
var formats = []format{
	{false, startsWith("PK\x03\x04"), xlsx.Open},
	{false, startsWith(oldExcelMagic), refuse("this is an old or a protected Excel file; save it as .xlsx without a password, or as CSV")},
	{false, startsWith(gzipMagic, xzMagic, zstdMagic), refuse("this file is compressed twice, or not by gzip; unpack it first")},
	{true, jsonrows.Recognise, jsonrows.Open},
	{true, latex.Recognise, latex.Open},
	{true, startsWith(""), delimited.Open},
}

const (
	oldExcelMagic = "\xd0\xcf\x11\xe0"
	xzMagic       = "\xfd7zX"
	zstdMagic     = "\x28\xb5\x2f\xfd"
)

// magicBytes is the length of the head of a file that is not text.
const magicBytes = 128

// Open gives a grid the layout of a file, which may be packed by gzip.
func Open(g *grid.Grid, file io.Reader) (err error) {
	in := bufio.NewReader(file)
	head, _ := in.Peek(magicBytes) // a read error comes back at the next read
	if bytes.HasPrefix(head, []byte(gzipMagic)) {
		in = bufio.NewReader(newUnpacker(in, maxGunzippedBytes))
		head, _ = in.Peek(magicBytes)
	}
	for _, f := range formats {
		if f.text && g.Decoder == nil {
			if g.Sheet != "" {
				return g.Errorf(0, "this is no workbook, so it has no sheet %q", g.Sheet)
			}
			g.Decoder = textfile.NewReader(in)
			in = bufio.NewReaderSize(g.Decoder, grid.MaxLineBytes)
			head, err = in.Peek(in.Size())
			if err != nil && !errors.Is(err, io.EOF) {
				return g.Errorf(0, "%w", err)
			}
		}
		if f.recognise(head) {
			g.Layout, err = f.open(g, in)
			break
		}
	}
	return err
}

func startsWith(magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
	}
}

// refuse opens a format that is known, and not read.
func refuse(message string) func(*grid.Grid, *bufio.Reader) (grid.Layout, error) {
	return func(g *grid.Grid, _ *bufio.Reader) (grid.Layout, error) {
		return grid.Layout{}, g.Errorf(0, "%s", message)
	}
}
