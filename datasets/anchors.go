package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// ReadAnchors reads what [ReadPoints] does, and also id,lat,lon[,height], the sigmas sx,sy[,sz],
// and points with some coordinates blank, which are NaN. If every z is blank, the points have two
// coordinates, unless dim is 3.
func ReadAnchors(r io.Reader, name string, dim int, options Options) (*Points, error) {
	return ReadAnchorsAmong(r, name, dim, nil, options)
}

// ReadAnchorsAmong is [ReadAnchors] for the points of known distances. It asks isID, unless that is nil, only
// where a table without a header leaves it open which column has the ids.
func ReadAnchorsAmong(r io.Reader, name string, dim int, isID func(id string) bool, options Options) (*Points, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	l, err := findAnchorColumns(s, dim, isID)
	if err != nil {
		return nil, err
	}
	l.partial = true
	p, err := l.read(l.distinctIDs())
	if err != nil {
		return nil, err
	}
	if dim != 3 {
		p.dropBlankHeights()
	}
	if err := l.checkDim(dim, p.Positions.RawMatrix().Cols); err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(l.sigmas, func(k int) bool { return k >= 0 && l.units[k] != "" }); k >= 0 && p.Unit == "" {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s: a sigma has the unit %s, and the coordinates none, so both were taken to be in one unit. If they differ, give the coordinates theirs, as in x (m).",
			name, table.Quote(string(l.units[l.sigmas[k]]))))
	}
	return p, nil
}

func findAnchorColumns(s source, dim int, isID func(string) bool) (pointList, error) {
	l, err := findList(s, placeColumns)
	if err != nil {
		return pointList{}, err
	}
	if l.names == nil {
		return takePointColumnsByPosition(l, dim, isID)
	}
	p := pointList{list: l}
	if err := p.takePlace(); err != nil {
		return p, err
	}
	if err := p.takeSigmas(); err != nil {
		return p, err
	}
	if err = p.takeID(); slices.Contains(l.names, "sigma") {
		l.naming += ", with the column sigma passed over (an anchor's errors go in sx, sy and sz)"
	}
	return p, err
}

// dropBlankHeights drops a third coordinate that no point has.
func (p *Points) dropBlankHeights() {
	rows, dim := p.Positions.Dims()
	if dim != 3 || slices.ContainsFunc(mat.Col(nil, 2, p.Positions), isKnown) {
		return
	}
	if p.Positions = mat.DenseCopyOf(p.Positions.Slice(0, rows, 0, 2)); p.Sigmas != nil {
		p.Sigmas = mat.DenseCopyOf(p.Sigmas.Slice(0, rows, 0, 2))
	}
}

// A sigma's heading has one of sigmaWords before or after one of its axis's directions.
var (
	sigmaWords = []string{"sigma", "σ", "sd", "std", "stdev", "stddev", "err", "error", "uncertainty"}
	directions = [][]string{
		{"x", "e", "east", "easting", "lon", "long", "lng", "longitude"},
		{"y", "n", "north", "northing", "lat", "latitude"},
		{"z", "u", "up", "height", "alt", "altitude", "elevation", "v", "vertical"},
	}
)

// sigmaNames returns the headings that a sigma in one of these directions may have.
func (l *pointList) sigmaNames(directions ...string) (names []string) {
	compass := slices.Contains(l.names, "se") && slices.Contains(l.names, "sn") // alone, they are a standard error or a serial number
	for _, direction := range directions {
		if compass || strings.ContainsAny(direction[:1], "xyz") {
			names = append(names, "s"+direction)
		}
		for _, word := range sigmaWords {
			names = append(names, word+direction, direction+word)
		}
	}
	return names
}

func (l *pointList) takeSigmas() (err error) {
	// An h stands for height, but for horizontal where there is no height or it has a sigma of its own.
	vertical := l.sigmaNames(directions[2]...)
	horizontal := len(l.axes) < 3 || slices.ContainsFunc(l.names, func(name string) bool { return slices.Contains(vertical, name) })
	var taken []string
	for k, axis := range AxisNames(len(l.axes)) {
		tiers := [][]string{l.sigmaNames(axis)}
		if len(l.axes) <= 3 {
			tiers = append(tiers, l.sigmaNames(directions[k]...))
		}
		if k < 2 {
			tiers = append(tiers, l.sigmaNames("xy", "horizontal"))
		}
		if k < 2 == horizontal {
			tiers = append(tiers, l.sigmaNames("h"))
		}
		column, err := l.find("s"+axis, tiers, "name the right one s"+axis)
		if err != nil {
			return err
		}
		if l.sigmas = append(l.sigmas, column); column >= 0 && l.names[column] != "s"+axis {
			taken = append(taken, "s"+axis+" = "+table.Quote(l.first.Cells[column]))
		}
	}
	if slices.Max(l.sigmas) < 0 {
		l.sigmas = nil
	}
	if taken != nil {
		l.naming += ", with " + strings.Join(taken, ", ")
	}
	return nil
}

// appendSigmas passes over the sigma of a blank coordinate.
func (l *pointList) appendSigmas(sigmas []float64, row table.Row, position, factors []float64) ([]float64, error) {
	for k, column := range l.sigmas {
		sigma := math.NaN()
		if column >= 0 && isKnown(position[k]) {
			value, err := l.magnitude(row, column, "sigma")
			if err != nil {
				return nil, err
			}
			sigma = value * factors[column]
		}
		sigmas = append(sigmas, sigma)
	}
	return sigmas, nil
}
