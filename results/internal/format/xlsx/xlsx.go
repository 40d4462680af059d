// Package xlsx reads a sheet of an Excel workbook, with each stored value spelt as a text
// file would have it.
package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/notation"
)

// The limits of a workbook, packed and unpacked.
const (
	maxWorkbookBytes = 100 << 20
	maxUnpackedBytes = 1 << 30
	// Formulas without stored values are computed in memory, and one at a time.
	maxComputedBytes    = 32 << 20
	maxComputedFormulas = 20_000
)

// Open opens the sheet that the options choose, or the first.
func Open(g *grid.Grid, in *bufio.Reader) (_ grid.Layout, err error) {
	defer survive(g, &err)
	packed, err := io.ReadAll(io.LimitReader(in, maxWorkbookBytes+1))
	if err != nil {
		return grid.Layout{}, g.Errorf(0, "%w", err)
	}
	if len(packed) > maxWorkbookBytes {
		return grid.Layout{}, g.Errorf(0, "the workbook is larger than the limit of %d MiB; save the sheet as CSV", maxWorkbookBytes>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return grid.Layout{}, unreadable(g, err)
	}
	if unpacksToMore(archive, maxUnpackedBytes) {
		return grid.Layout{}, g.Errorf(0, "the workbook unpacks to more than the limit of %d GiB; save the sheet as CSV",
			maxUnpackedBytes>>30)
	}
	book, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{UnzipSizeLimit: maxUnpackedBytes})
	if err != nil {
		return grid.Layout{}, unreadable(g, err)
	}
	g.Closers = append(g.Closers, book)
	sheet, err := chooseSheet(g, book)
	if err != nil {
		return grid.Layout{}, err
	}
	return openSheet(g, archive, book, sheet)
}

// unpacksToMore adds up the sizes that an archive states. archive/zip refuses to unpack more than those.
func unpacksToMore(archive *zip.Reader, limit uint64) bool {
	for _, f := range archive.File {
		if f.UncompressedSize64 > limit {
			return true
		}
		limit -= f.UncompressedSize64
	}
	return false
}

func openSheet(g *grid.Grid, archive *zip.Reader, book *excelize.File, sheet string) (grid.Layout, error) {
	found, err := readLayout(archive, book, sheet)
	if err != nil {
		return grid.Layout{}, unreadable(g, err)
	}
	if found.uncomputed > 0 {
		formulas := number.Count(found.uncomputed, "formula")
		if found.uncomputed > maxComputedFormulas || unpacksToMore(archive, maxComputedBytes) {
			return grid.Layout{}, g.Errorf(0, "the sheet has %s without a stored value, and is too large to compute here; %s",
				formulas, notation.Recalculate)
		}
		g.Note("computed %s without a stored value", formulas)
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return grid.Layout{}, unreadable(g, err)
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return grid.Layout{}, unreadable(g, err)
	}
	g.Closers = slices.Insert(g.Closers, 0, io.Closer(rows))
	source := &sheetRows{file: g, layout: found, book: book, sheet: sheet, rows: rows}
	source.from1904 = properties.Date1904 != nil && *properties.Date1904
	return grid.Layout{Source: source.next, Typed: true}, nil
}

func unreadable(g *grid.Grid, cause error) error {
	return g.Errorf(0, "cannot read this as a workbook (%w); save it as .xlsx or CSV", cause)
}

// survive, when deferred, turns a panic into an error. excelize trusts the indices in a
// file, which a damaged one gets wrong.
func survive(g *grid.Grid, err *error) {
	if cause := recover(); cause != nil {
		*err = unreadable(g, fmt.Errorf("it is damaged: %v", cause))
	}
}

func chooseSheet(g *grid.Grid, book *excelize.File) (string, error) {
	sheets, wanted := book.GetSheetList(), g.Sheet
	if len(sheets) == 0 {
		return "", g.Errorf(0, "this archive has no Excel sheet; save it as .xlsx or CSV")
	}
	if wanted == "" {
		if len(sheets) > 1 {
			g.Warn("read the first of the sheets %s; for the next, use %v", suggest.List(sheets), advice.Sheet.To(sheets[1]))
		}
		return sheets[0], nil
	}
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, wanted) }); i >= 0 {
		return sheets[i], nil
	}
	if i, err := strconv.Atoi(wanted); err == nil && i >= 1 && i <= len(sheets) {
		return sheets[i-1], nil
	}
	return "", g.Errorf(0, "%w", suggest.Unknown("sheet", wanted, sheets))
}
