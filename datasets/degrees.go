package datasets

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// geodeticNames has tiers of headings for latitude, longitude and height.
var geodeticNames = [3][][]string{
	{{"lat", "latitude"}, {"latdeg", "latitudedeg", "latdd", "gpslat", "gpslatitude"}},
	{{"lon", "longitude", "lng", "long"}, {"londeg", "longitudedeg", "longdeg", "londd", "gpslon", "gpslongitude"}},
	{{"ellipsoidalheight", "ellipsoidheight", "hae"}, {"height"}, {"alt", "altitude", "gpsalt", "gpsaltitude"}, {"elevation", "elev", "ele"}, {"h"}, {"z"}},
}

var geodeticRoles = [3]string{"latitude", "longitude", "height"}

// degreeColumns returns the columns of latitude and longitude, if there are both.
func degreeColumns(names []string) (columns []int) {
	for _, tiers := range geodeticNames[:2] {
		k := slices.IndexFunc(names, func(name string) bool { return slices.Contains(slices.Concat(tiers...), name) })
		if k < 0 {
			return nil
		}
		columns = append(columns, k)
	}
	return columns
}

// placeColumns is axisColumns for a table that may be in degrees.
func placeColumns(names []string) []int {
	if axes := axisColumns(names); axes != nil {
		return axes
	}
	return degreeColumns(names)
}

// takePlace chooses between axes and degrees. In edmc's own tables, which have a verdict, x and y are only local.
func (l *pointList) takePlace() error {
	planar := len(axisColumns(l.names)) >= 2
	if degreeColumns(l.names) == nil {
		return l.takeAxes()
	}
	if planar && !slices.Contains(l.names, "verdict") {
		l.naming += ", with latitude and longitude passed over for x and y"
		return l.takeAxes()
	}
	l.geodetic, l.naming = true, l.naming+" in degrees"
	for k, tiers := range geodeticNames {
		if planar && k == 2 {
			tiers = tiers[:len(tiers)-1] // z is local too
		}
		column, err := l.find(geodeticRoles[k], tiers, "remove or rename one")
		switch {
		case err != nil:
			return err
		case k < 2 && slices.Contains([]Unit{"rad", "radians", "gon", "grad"}, l.units[column]):
			return l.Fault(l.first.Line, column+1, fmt.Sprintf("the %s is in %s; give it in degrees", geodeticRoles[k], l.units[column]))
		case column >= 0:
			l.axes = append(l.axes, column)
		}
	}
	return nil
}

// appendDegrees reads a row's latitude and longitude, which are both NaN if they are blank.
func (l *pointList) appendDegrees(position []float64, row table.Row) ([]float64, error) {
	var angles [2]float64
	var hemispheres [2]string
	for k, column := range l.axes[:2] {
		var problem string
		if angles[k], hemispheres[k], problem = l.angle(row.Cells[column]); problem != "" {
			return nil, l.Fault(row.Line, column+1, fmt.Sprintf("the %s %s %s", geodeticRoles[k], table.Quote(row.Cells[column]), problem))
		}
	}
	const exchanged = "latitude and longitude seem exchanged; swap the two headings or, if only this row is wrong, its two cells"
	fault := func(k int, problem string) error {
		return l.Fault(row.Line, l.axes[k]+1, fmt.Sprintf("the %s %s %s", geodeticRoles[k], row.Cells[l.axes[k]], problem))
	}
	switch lat, lon := angles[0], angles[1]; {
	case isKnown(lat) != isKnown(lon):
		blank := slices.IndexFunc(angles[:], math.IsNaN)
		return nil, l.Fault(row.Line, l.axes[blank]+1, fmt.Sprintf("the %s is missing; give both latitude and longitude, or neither", geodeticRoles[blank]))
	case strings.ContainsAny(hemispheres[0], "EW"):
		return nil, fault(0, "is east or west, so "+exchanged)
	case strings.ContainsAny(hemispheres[1], "NS"):
		return nil, fault(1, "is north or south, so "+exchanged)
	case math.Abs(lat) > 90 && math.Abs(lon) <= 90 && isLongitude(lat):
		return nil, fault(0, "is beyond 90 degrees, so "+exchanged)
	case math.Abs(lat) > 90:
		return nil, fault(0, "is beyond 90 degrees; give it in degrees or, if these are grid coordinates, head them x and y")
	case isKnown(lon) && !isLongitude(lon):
		return nil, fault(1, "is not from -180 to 360 degrees; correct it")
	}
	return append(position, angles[:]...), nil
}

func isLongitude(degrees float64) bool { return degrees >= -180 && degrees <= 360 }

// sexagesimal matches a hemisphere or a sign, degrees, minutes, seconds and a hemisphere.
var sexagesimal = regexp.MustCompile(strings.ReplaceAll(
	`^([NSEW]?)\s*([-+−]?)#(?:[°º˚d:\s]\s*(?:#(?:['′’m:\s]\s*(?:#(?:["″”s]|'')?)?)?)?)?\s*([NSEW]?)$`, "#", `(\d+(?:[.,]\d+)?)\s*`))

// angle reads degrees, of which missing ones are NaN. Otherwise it returns what is wrong, with the cure.
func (s source) angle(cell string) (degrees float64, hemisphere, problem string) {
	const cure = `; write it as in -47.375, 47.375 S or 47°22'30"S`
	if !strings.ContainsAny(cell, " d'’") { // which Number takes for groups of digits, or for an exponent
		if degrees, problem = s.Number(cell); problem == "" || !table.Text(cell) {
			return degrees, "", problem
		}
	}
	parts := sexagesimal.FindStringSubmatch(cell)
	if parts == nil || strings.Contains(cell, "s") && !strings.Contains(cell, "m") { // that s may mean south
		return 0, "", "is not an angle" + cure
	}
	hemisphere, sign := parts[1]+parts[6], parts[2]
	if len(hemisphere) > 1 || hemisphere != "" && sign != "" {
		return 0, "", "gives its side twice" + cure
	}
	for k, part := range parts[3:6] {
		value, _ := strconv.ParseFloat(strings.Replace(cmp.Or(part, "0"), ",", ".", 1), 64) // the pattern has checked it
		if k > 0 && (value >= 60 || part != "" && strings.ContainsAny(parts[2+k], ".,")) {
			return 0, "", "has minutes or seconds of 60 or more, or after a fraction" + cure
		}
		degrees += value / math.Pow(60, float64(k))
	}
	if strings.ContainsAny(sign+hemisphere, "-−SW") {
		degrees = -degrees
	}
	return degrees, hemisphere, ""
}
