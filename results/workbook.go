package results

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// The limits of a workbook, packed and unpacked.
const (
	maxWorkbookBytes = 100 << 20
	maxUnpackedBytes = 1 << 30
	// Formulas without stored values are computed in memory, and one at a time.
	maxComputedBytes    = 32 << 20
	maxComputedFormulas = 20_000
)

func (r *Reader) openWorkbook(in io.Reader) (err error) {
	defer r.survive(&err)
	packed, err := io.ReadAll(io.LimitReader(in, maxWorkbookBytes+1))
	if err != nil {
		return r.errorf(0, "%w", err)
	}
	if len(packed) > maxWorkbookBytes {
		return r.errorf(0, "the workbook is larger than the limit of %d MiB; save the sheet as CSV", maxWorkbookBytes>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return r.unreadable(err)
	}
	if unpacksToMore(archive, maxUnpackedBytes) {
		return r.errorf(0, "the workbook unpacks to more than the limit of %d GiB; save the sheet as CSV",
			maxUnpackedBytes>>30)
	}
	book, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{UnzipSizeLimit: maxUnpackedBytes})
	if err != nil {
		return r.unreadable(err)
	}
	r.closers = append(r.closers, book)
	sheet, err := r.chooseSheet(book)
	if err != nil {
		return err
	}
	return r.openSheet(archive, book, sheet)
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

func (r *Reader) openSheet(archive *zip.Reader, book *excelize.File, sheet string) error {
	found, err := readLayout(archive, book, sheet)
	if err != nil {
		return r.unreadable(err)
	}
	if found.uncomputed > 0 {
		formulas := number.Count(found.uncomputed, "formula")
		if found.uncomputed > maxComputedFormulas || unpacksToMore(archive, maxComputedBytes) {
			return r.errorf(0, "the sheet has %s without a stored value, and is too large to compute here; %s",
				formulas, recalculate)
		}
		r.note("computed %s without a stored value", formulas)
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return r.unreadable(err)
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return r.unreadable(err)
	}
	r.closers = slices.Insert(r.closers, 0, io.Closer(rows))
	source := &sheetRows{Reader: r, layout: found, book: book, sheet: sheet, rows: rows}
	source.from1904 = properties.Date1904 != nil && *properties.Date1904
	r.source = source.next
	return nil
}

func (r *Reader) unreadable(cause error) error {
	return r.errorf(0, "cannot read this as a workbook (%w); save it as .xlsx or CSV", cause)
}

// survive, when deferred, turns a panic into an error. excelize trusts the indices in a
// file, which a damaged one gets wrong.
func (r *Reader) survive(err *error) {
	if cause := recover(); cause != nil {
		*err = r.unreadable(fmt.Errorf("it is damaged: %v", cause))
	}
}

func (r *Reader) chooseSheet(book *excelize.File) (string, error) {
	sheets, wanted := book.GetSheetList(), r.options.Sheet
	if len(sheets) == 0 {
		return "", r.errorf(0, "this archive has no Excel sheet; save it as .xlsx or CSV")
	}
	if wanted == "" {
		if len(sheets) > 1 {
			r.note("read the first of the sheets %s; --sheet chooses another", suggest.List(sheets))
		}
		return sheets[0], nil
	}
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, wanted) }); i >= 0 {
		return sheets[i], nil
	}
	if i, err := strconv.Atoi(wanted); err == nil && i >= 1 && i <= len(sheets) {
		return sheets[i-1], nil
	}
	return "", r.errorf(0, "%w", suggest.Unknown("sheet", wanted, sheets))
}
