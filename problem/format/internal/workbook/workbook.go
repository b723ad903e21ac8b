// Package workbook turns the sheets of an .xlsx file into the text that the readers of sheets take.
package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
	"github.com/bnsolve/bnsolve/problem/format/internal/source"
)

// Read returns what a reader makes of a zip archive: of a GTFS feed's stops, of the workbook's sheet with the name,
// or without one, of the only sheet that it takes.
func Read[T any](src *source.Source, name string, read func(*source.Source) (T, error)) (result T, err error) {
	archive, err := openArchive(src)
	if err != nil {
		return result, err
	}
	if i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return path.Base(f.Name) == "stops.txt" }); i >= 0 {
		stops, err := unpack(src, archive.File[i])
		if err != nil {
			return result, err
		}
		return read(stops)
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, "xl/workbook.xml") }) {
		return result,
			src.Fail(0, "this is a zip archive, but neither an .xlsx workbook nor a GTFS feed: unpack it, or save it as .xlsx")
	}
	sheets, err := load(src, archive, name)
	if err != nil {
		return result, err
	}
	return choose(src, sheets, read)
}

// openArchive goes by the sizes that the archive states. Package zip reads no file beyond its own.
func openArchive(src *source.Source) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(src.Binary), int64(len(src.Binary)))
	if err != nil {
		return nil, src.Fail(0, "this is a zip archive or a workbook, but damaged or cut short: %v", err)
	}
	return archive, nil
}

func checkSize(src *source.Source, files ...*zip.File) error {
	var size float64
	for _, f := range files {
		size += float64(f.UncompressedSize64)
	}
	if size > source.MaxBytes {
		return src.Fail(0, "it unpacks to %.0f MiB, and the limit is %d MiB", size/(1<<20), source.MaxBytes>>20)
	}
	return nil
}

func unpack(src *source.Source, f *zip.File) (*source.Source, error) {
	if err := checkSize(src, f); err != nil {
		return nil, err
	}
	r, err := f.Open()
	if err != nil {
		return nil, src.Fail(0, "%.80s cannot be unpacked: %v", f.Name, err)
	}
	defer r.Close() //nolint:errcheck // it was only read
	return source.Load(r, src.Name+", stops.txt", src.Options)
}

// page is one sheet.
type page struct {
	name string
	// Source keeps its warnings back until the sheet is chosen. err is set if it could not be turned into text.
	*source.Source
	warnings []string
	err      error
}

// load returns the sheet with the name, or else all that are visible and not empty.
func load(src *source.Source, archive *zip.Reader, name string) (pages []*page, err error) {
	if err := checkSize(src, archive.File...); err != nil {
		return nil, err
	}
	defer func() {
		if fault := recover(); fault != nil { // the library trusts some of what a file says
			pages, err = nil, src.Fail(0, "the workbook is damaged: %v", fault)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(src.Binary),
		excelize.Options{UnzipSizeLimit: source.MaxBytes, UnzipXMLSizeLimit: source.MaxBytes})
	if err != nil {
		return nil, src.Fail(0, "the workbook is damaged: %v", err)
	}
	defer book.Close() //nolint:errcheck // it was only read
	names := book.GetSheetList()
	if name != "" && !slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(name, other) }) {
		return nil, src.Fail(0, "Options.Sheet: the workbook has no sheet %q, but %q", name, names)
	}
	for _, own := range names {
		visible, _ := book.GetSheetVisible(own) // the name is the book's
		if name == "" && !visible || name != "" && !strings.EqualFold(name, own) {
			continue
		}
		p := &page{
			name: own, Source: &source.Source{Name: fmt.Sprintf("%s, sheet %q", src.Name, own), Rows: true, Options: src.Options},
		}
		p.Options.Warn = func(warning string) { p.warnings = append(p.warnings, warning) }
		p.err = p.fill(book)
		if p.err != nil || strings.TrimSpace(p.Text) != "" {
			pages = append(pages, p)
		}
	}
	return pages, nil
}

// fill writes the cells with tabs between them, a line for each row.
func (p *page) fill(book *excelize.File) error {
	g := &cells{page: p, book: book}
	if err := g.load(); err != nil {
		return err
	}
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma = '\t'
	for _, row := range g.rows {
		if slices.ContainsFunc(row, func(cell string) bool { return cell != "" }) {
			row = append(row, make([]string, g.width-len(row))...)
		}
		_ = w.Write(row) // memory does not fail
	}
	w.Flush()
	p.Text = text.String()
	return nil
}

func choose[T any](src *source.Source, pages []*page, read func(*source.Source) (T, error)) (result T, err error) {
	var taken, faulty []*page
	var names []string
	for _, p := range pages {
		var own T
		if p.err == nil {
			own, p.err = read(p.Source)
		}
		switch {
		case p.err == nil:
			result, taken, names = own, append(taken, p), append(names, p.name)
		case !sheet.IsUnknown(p.err) || len(pages) == 1:
			faulty = append(faulty, p)
		}
	}
	switch {
	case len(taken) > 1:
		return result, src.Fail(0, "the sheets %q can each be read: choose one with Options.Sheet", names)
	case len(taken) == 0 && len(faulty) > 0:
		return result, slices.MaxFunc(faulty, func(a, b *page) int { return len(a.Text) - len(b.Text) }).err
	case len(taken) == 0:
		return result, src.Fail(0,
			"no sheet of the workbook has the columns that are needed, such as task, x and y, or sender and receiver")
	}
	if warn := src.Options.Warn; warn != nil {
		for _, p := range faulty {
			if sheet.HasHeader(p.Source) {
				warn(fmt.Sprintf("took the sheet %q, and passed over another that has a fault: %v", names[0], p.err))
			}
		}
		for _, warning := range taken[0].warnings {
			warn(warning)
		}
	}
	return result, nil
}
