package ranging

import (
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/viz"
)

// Columns returns those of some coordinates, and then of any geodetic ones. The functions give a row's.
func (s *Site) Columns(dim int, local, geodetic func(row int) []float64) (columns []datasets.Column) {
	add := func(names []string, place func(row int) []float64) {
		for axis, name := range names {
			columns = append(columns, datasets.Column{Name: name, Number: func(row int) float64 { return place(row)[axis] }})
		}
	}
	if add(datasets.AxisNames(dim), local); s.Geodetic {
		add([]string{"lat", "lon", "height"}[:dim], geodetic)
	}
	return columns
}

// Doubts lists the places that a figure marks.
func Doubts(verdicts []locate.Verdict) (trust viz.Trust) {
	for k, verdict := range verdicts {
		switch verdict {
		case locate.Mirror:
			trust.Mirror = append(trust.Mirror, k)
		case locate.Free:
			trust.Free = append(trust.Free, k)
		}
	}
	return trust
}

// AddPoints adds points.geojson, if the site is geodetic.
func (s *Site) AddPoints(points []int, geodetic *mat.Dense, verdicts []locate.Verdict, sigma func(v int) float64) {
	s.AddGeoJSON("points.geojson", func() (features []datasets.Feature) {
		for _, v := range points {
			features = append(features, datasets.Feature{
				ID: s.given.IDs[v], Positions: [][]float64{geodetic.RawRowView(v)},
				Texts: map[string]string{"verdict": verdicts[v].String()}, Numbers: map[string]float64{"sigma": sigma(v)},
			})
		}
		return features
	})
}

// AddGeoJSON adds a file of features, if the site is geodetic.
func (s *Site) AddGeoJSON(name string, features func() []datasets.Feature) {
	if s.Geodetic {
		s.run.Outputs = append(s.run.Outputs, job.Output{Name: name, Write: func(w io.Writer) error { return datasets.WriteGeoJSON(w, features()) }})
	}
}
