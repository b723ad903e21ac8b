package workbook

import (
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"github.com/bnsolve/bnsolve/problem/format/internal/sheet"
)

// cells are the stored values of one sheet, as text.
type cells struct {
	*page
	book  *excelize.File
	rows  [][]string
	width int
	// isWorkedOut tells a formula whose value is empty text from one that has none.
	isWorkedOut func() bool
}

// noValue stands in a cell whose formula was never worked out, so that no reader takes it for empty.
const noValue = "#a formula without a stored value"

func (c *cells) load() (err error) {
	if c.rows, err = c.readRows(true); err != nil {
		return err
	}
	shown, err := c.readRows(false)
	if err != nil {
		return err
	}
	c.isWorkedOut = sync.OnceValue(func() bool { return c.hasWorkedFormula(shown) })
	listed := make([]sheet.Row, len(c.rows))
	for i, row := range c.rows {
		listed[i] = sheet.NewRow(i+1, row...)
	}
	if c.Options.Decimal, err = sheet.MarkOfTexts(c.Source, listed); err != nil {
		return err
	}
	for i, row := range c.rows {
		for j := range row {
			asShown := ""
			if i < len(shown) && j < len(shown[i]) {
				asShown = shown[i][j]
			}
			row[j] = c.tidy(i, j, asShown)
		}
	}
	return c.unmerge()
}

// readRows gives the values as they are stored, or as their formats show them.
func (c *cells) readRows(stored bool) (all [][]string, err error) {
	rows, err := c.book.Rows(c.name)
	if err != nil {
		return nil, c.Fail(0, "cannot be read: %v", err)
	}
	defer rows.Close() //nolint:errcheck // it was only read
	filled := 0
	for rows.Next() {
		row, err := rows.Columns(excelize.Options{RawCellValue: stored})
		if err != nil {
			return nil, c.Fail(len(all)+1, "cannot be read: %v", err)
		}
		all, c.width = append(all, row), max(c.width, len(row))
		if len(row) > 0 {
			filled = len(all)
		}
		if len(all) > sheet.MaxRows || filled*c.width > sheet.MaxCells {
			return nil, c.Fail(0, "the sheet has more than %d rows or %d cells, which is the limit",
				sheet.MaxRows, sheet.MaxCells)
		}
	}
	if err := rows.Error(); err != nil {
		return nil, c.Fail(0, "cannot be read: %v", err)
	}
	return all[:filled], nil
}

func (c *cells) hasWorkedFormula(shown [][]string) bool {
	for i, row := range shown {
		for j, value := range row {
			name, _ := excelize.CoordinatesToCellName(j+1, i+1) // the cell exists
			if formula, _ := c.book.GetCellFormula(c.name, name); formula != "" && value != "" {
				return true
			}
		}
	}
	return false
}

func (c *cells) tidy(i, j int, shown string) string {
	stored := strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ").Replace(c.rows[i][j])
	name, _ := excelize.CoordinatesToCellName(j+1, i+1) // the cell exists
	kind := func() excelize.CellType {
		kind, _ := c.book.GetCellType(c.name, name)
		return kind
	}
	number, err := strconv.ParseFloat(stored, 64)
	switch {
	case stored == "":
		if formula, _ := c.book.GetCellFormula(c.name, name); formula != "" &&
			(kind() != excelize.CellTypeFormula || !c.isWorkedOut()) {
			c.Warn(i+1, "the formula in %s has no stored value: open the workbook in a spreadsheet program, and save it", name)
			return noValue
		}
	case err != nil:
	case strings.Contains(shown, ":") && !strings.Contains(stored, ":"): // a time, which is stored as a share of a day
		return shown
	case strings.Contains(stored, ".") && (kind() == excelize.CellTypeUnset || kind() == excelize.CellTypeNumber):
		return strings.Replace(strconv.FormatFloat(number, 'f', -1, 64), ".", string(c.Options.Decimal), 1)
	}
	return stored
}

// unmerge repeats a merged cell's value down its first column. Across, it is a title or a heading.
func (c *cells) unmerge() error {
	merged, err := c.book.GetMergeCells(c.name, true)
	if err != nil {
		return c.Fail(0, "its merged cells cannot be read: %v", err)
	}
	for _, m := range merged {
		column, top, topErr := excelize.CellNameToCoordinates(m.GetStartAxis())
		_, bottom, bottomErr := excelize.CellNameToCoordinates(m.GetEndAxis())
		if topErr != nil || bottomErr != nil || top > len(c.rows) || column > len(c.rows[top-1]) {
			continue
		}
		for i := top; i < min(bottom, len(c.rows)); i++ {
			if len(c.rows[i]) > 0 { // an empty row stays so
				c.rows[i] = append(c.rows[i], make([]string, max(column-len(c.rows[i]), 0))...)
				c.rows[i][column-1] = c.rows[top-1][column-1]
			}
		}
	}
	return nil
}
