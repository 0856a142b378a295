package datasets

import (
	"io"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// Paths are positions over time. There is a row for each time and id, so IDs repeat.
type Paths struct {
	Points
	// Times has each row's time, in seconds.
	Times []float64
}

// ReadPaths reads a table with the columns time,id,x,y[,z] or time,id,lat,lon[,height]. Its Times
// have the origin of the log whose clock is given. Without ids, the IDs are empty. Other columns,
// and rows without coordinates, are passed over. The name is for messages.
func ReadPaths(r io.Reader, name string, clock Clock, options Options) (*Paths, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	l, err := findPathColumns(s)
	if err != nil {
		return nil, err
	}
	times, err := newTimeReader(l.list, findTime(l.names))
	if err != nil {
		return nil, err
	}
	var tags index
	points, err := l.read(func(_ int, row table.Row) (string, error) {
		if times.keep(row); l.id < 0 {
			return "", nil
		}
		id, err := l.source.id(row, l.id)
		k := tags.of(id)
		return tags.ids[k], err
	})
	if err != nil {
		return nil, err
	}
	points.dropBlankHeights()
	for k, line := range points.Lines {
		if err := l.checkWhole(line, points.Positions.RawRowView(k)); err != nil {
			return nil, err
		}
	}
	read, err := times.readBy(clock)
	if err != nil {
		return nil, err
	}
	points.Layout, points.Warnings = points.Layout+read.layout, append(points.Warnings, warnOfTwins(name, tags.ids)...)
	return &Paths{Points: *points, Times: read.seconds}, nil
}

func findPathColumns(s source) (p pointList, err error) {
	if p.list, err = findList(s, placeColumns); err != nil {
		return p, err
	}
	if findTime(p.names) < 0 {
		return p, s.Fault(p.first.Line, 0, "the first row must name the columns: time,id,x,y or time,id,x,y,z, or time,id,lat,lon for degrees")
	}
	if err := p.takePlace(); err != nil {
		return p, err
	}
	p.partial = true // until it is known whether any row has a height
	p.id, err = p.find("id", tagNames, "name the right one id")
	return p, err
}
