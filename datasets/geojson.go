package datasets

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/invalid"
)

// A Feature is a point or a path on WGS 84, with its properties.
type Feature struct {
	ID string
	// Positions each have latitude and longitude in degrees, and perhaps height in metres. One with
	// NaN for its degrees is unknown. Unless Line is set, there is at most one.
	Positions [][]float64
	Line      bool
	Texts     map[string]string
	Numbers   map[string]float64
}

// WriteGeoJSON writes a FeatureCollection by RFC 7946. A line is cut at the 180th meridian and at
// unknown positions. A feature without a known position has a null geometry, and a number that is
// not finite is null.
func WriteGeoJSON(w io.Writer, features []Feature) error {
	out := bufio.NewWriter(w) // which keeps its first error for Flush
	_, _ = out.WriteString(`{"type":"FeatureCollection","features":[`)
	for k, f := range features {
		text, err := f.marshal()
		if err != nil {
			return fmt.Errorf("the feature %q cannot be written: %w", f.ID, err)
		}
		if k > 0 {
			_ = out.WriteByte(',')
		}
		_ = out.WriteByte('\n')
		_, _ = out.Write(text)
	}
	_, _ = out.WriteString("\n]}\n")
	return out.Flush()
}

// A geometry's coordinates are nested to a depth that depends on its type.
type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

func (f Feature) marshal() ([]byte, error) {
	shape, err := f.geometry()
	if err != nil {
		return nil, err
	}
	properties := map[string]any{}
	for key, text := range f.Texts {
		properties[key] = text
	}
	for key, number := range f.Numbers {
		if properties[key] = nil; isFinite(number) {
			properties[key] = number
		}
	}
	properties["id"] = f.ID
	return json.Marshal(struct {
		Type       string         `json:"type"`
		Geometry   *geometry      `json:"geometry"`
		Properties map[string]any `json:"properties"`
	}{"Feature", shape, properties})
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (f Feature) geometry() (*geometry, error) {
	if !f.Line && len(f.Positions) > 1 {
		return nil, invalid.Errorf("a point cannot have %d positions; set Line", len(f.Positions))
	}
	parts, err := cutLine(f.Positions)
	switch {
	case len(parts) == 0:
		return nil, err
	case !f.Line:
		return &geometry{"Point", parts[0][0]}, nil
	case len(parts) == 1:
		return &geometry{"LineString", parts[0]}, nil
	}
	return &geometry{"MultiLineString", parts}, nil
}

// cutLine returns the parts of a line, with longitude first. A lone position is repeated, since a line needs two.
func cutLine(positions [][]float64) (parts [][][]float64, err error) {
	var part [][]float64
	end := func() {
		if len(part) == 1 {
			part = append(part, part[0])
		}
		if len(part) > 0 {
			parts, part = append(parts, part), nil
		}
	}
	for _, p := range positions {
		if len(p) < 2 || !isFinite(p[0]) || !isFinite(p[1]) {
			end()
			continue
		}
		if math.Abs(p[0]) > 90 {
			return nil, invalid.Errorf("the latitude %g is beyond 90 degrees; give latitude first", p[0])
		}
		next := []float64{math.Remainder(p[1], 360), p[0]}
		if len(p) > 2 && isFinite(p[2]) {
			next = append(next, p[2])
		}
		if last := len(part) - 1; last >= 0 && math.Abs(next[0]-part[last][0]) > 180 {
			leaving := crossing(part[last], next)
			entering := slices.Clone(leaving)
			entering[0] = -leaving[0]
			part = append(part, leaving)
			end()
			part = append(part, entering)
		}
		part = append(part, next)
	}
	end()
	return parts, nil
}

// crossing is where the step between two positions meets the 180th meridian, on the side of the first.
func crossing(from, to []float64) []float64 {
	before, after, share := 180-math.Abs(from[0]), 180-math.Abs(to[0]), 0.0
	if before > 0 {
		share = before / (before + after)
	}
	at := []float64{math.Copysign(180, from[0])}
	for k := 1; k < min(len(from), len(to)); k++ {
		at = append(at, from[k]+share*(to[k]-from[k]))
	}
	return at
}
