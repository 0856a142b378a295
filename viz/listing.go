package viz

import (
	"fmt"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// A listing is the table of points, as the page needs it.
type listing struct {
	// Table has the rows that show without scripts and in print.
	Table `json:"-"`
	// Note says which rows are in doubt, and Cut how many the Table has.
	Note, Cut string `json:"-"`
	// Columns has each column's cells, with a line for each. That takes less room than lists.
	Columns  []string `json:"columns"`
	Labels   int      `json:"labels"`
	Doubtful int      `json:"doubtful"`
}

// listing is nil if there are no points.
func (p Page) listing() *listing {
	const mostStatic = 100 // rows: two printed pages
	all := p.Points.Rows
	if len(all) == 0 || len(p.Points.Header) == 0 {
		return nil
	}
	l := &listing{Table: p.Points, Labels: max(1, p.Points.Labels), Doubtful: p.Doubtful}
	if p.Doubtful > 0 {
		l.Note = fmt.Sprintf("In doubt: %d of %d, shaded and listed first.", p.Doubtful, len(all))
	}
	if len(all) > mostLive {
		l.Note += fmt.Sprintf(" Only the first %d are on this page.", mostLive)
	}
	if len(all) > mostStatic {
		l.Cut = fmt.Sprintf("These are the first %d of %d rows.", mostStatic, len(all))
	}
	l.Rows = make([][]string, min(len(all), mostStatic))
	for k := range p.Points.Header {
		cells := make([]string, min(len(all), mostLive))
		for row := range cells {
			if k < len(all[row]) {
				cells[row] = text.Plain(all[row][k]) // so it has no line break
			}
			if row < len(l.Rows) {
				l.Rows[row] = append(l.Rows[row], cells[row])
			}
		}
		l.Columns = append(l.Columns, strings.Join(cells, "\n"))
	}
	return l
}
