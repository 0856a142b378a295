package viz

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func mustBeXML(t *testing.T, f Figure) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(f.SVG())); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
	}
	if bytes.Contains(f.SVG(), []byte(`NaN,`)) || bytes.Contains(f.SVG(), []byte(`,NaN`)) {
		t.Errorf("%s draws at NaN", f.Name)
	}
}

func cloud(n, dim int) Configuration {
	rng, points := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, dim, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, points)
	return Configuration{IDs: make([]string, n), Points: points, Truth: points, Anchors: []int{0}}
}

func TestUserTextStaysText(t *testing.T) {
	const hostile = "<script>&\"\x01"
	c := cloud(2, 2)
	c.IDs[1] = hostile
	figures, err := c.Figures("points", hostile)
	if err != nil {
		t.Fatal(err)
	}
	mustBeXML(t, figures[0])
	var page strings.Builder
	report := Report{Title: hostile, Conclusion: hostile, Warnings: []string{hostile}, Facts: []Fact{{hostile, hostile}}, Command: hostile, Figures: figures}
	if err := report.WriteHTML(&page); err != nil || strings.Contains(page.String(), "<script>&") || !bytes.Contains(figures[0].SVG(), []byte("&lt;script")) {
		t.Errorf("%v in\n%s", err, page.String())
	}
}

func TestViewsByDimension(t *testing.T) {
	for dim, views := range map[int]int{1: 1, 2: 1, 3: 3, 5: 3} {
		for _, n := range []int{1, 30} {
			figures, err := cloud(n, dim).Figures("points", "")
			if err != nil || len(figures) != views {
				t.Fatalf("dimension %d: %d views, %v", dim, len(figures), err)
			}
			mustBeXML(t, figures[0])
		}
	}
	if _, err := (Configuration{Points: mat.NewDense(2, 2, nil)}).Figures("", ""); err == nil {
		t.Error("missing ids went unnoticed")
	}
}

func TestChartsTakeDegenerateData(t *testing.T) {
	for _, values := range [][]float64{nil, {0}, {5}, {1, 1}, {1e9, 1e-30, 0, math.NaN()}} {
		mustBeXML(t, Curve{Values: values}.Figure())
		var measurements []Measurement
		for _, v := range values {
			measurements = append(measurements, Measurement{v, v, true})
		}
		for _, f := range Fit(measurements) {
			mustBeXML(t, f)
		}
	}
}

func TestLargeFiguresStaySmall(t *testing.T) {
	figures, err := cloud(100_000, 2).Figures("points", "")
	if err != nil || len(figures[0].SVG()) > 500_000 {
		t.Errorf("%d bytes, %v", len(figures[0].SVG()), err)
	}
}

func TestAxesAreEqual(t *testing.T) {
	for _, ranges := range [][4]float64{{0, 1, 0, 50}, {2.41e6, 2.42e6, 3e5, 3.01e5}} {
		render(wide, 400, func(c draw.Canvas) {
			p := newPlot("x", "y")
			p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = ranges[0], ranges[1], ranges[2], ranges[3]
			equalise(p, c)
			size := p.DataCanvas(c).Size()
			if ratio := (p.X.Max - p.X.Min) / float64(size.X) / (p.Y.Max - p.Y.Min) * float64(size.Y); math.Abs(ratio-1) > 0.01 {
				t.Errorf("%v: the scales differ by a factor of %g", ranges, ratio)
			}
		})
	}
}

func TestLabelsDoNotCollide(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var points, sizes []vg.Point
	for range 150 {
		points = append(points, vg.Point{X: vg.Length(400 * rng.Float64()), Y: vg.Length(300 * rng.Float64())})
		sizes = append(sizes, vg.Point{X: 20, Y: 8})
	}
	boxes, placed := placeLabels(vg.Rectangle{Max: vg.Point{X: 400, Y: 300}}, points, sizes), 0
	for i, box := range boxes {
		if box != (vg.Rectangle{}) {
			placed++
		}
		for j, point := range points {
			if j != i && overlap(box, boxes[j]) || overlap(box, vg.Rectangle{Min: point, Max: point}) {
				t.Fatalf("label %d covers %d", i, j)
			}
		}
	}
	if placed < 130 {
		t.Errorf("only %d labels found a place", placed)
	}
}

func TestAHeatMapColoursBySignAndSize(t *testing.T) {
	values := [][]float64{{2, -2}, {0, math.NaN()}}
	h := HeatMap{IDs: []string{"<a>", "b\x00"}, At: func(i, j int) float64 { return values[i][j] }}
	picture := cells{h, h.IDs}.picture(h.Reach())
	last := picture.Bounds().Max.X - 1
	got := []color.Color{picture.At(0, 0), picture.At(last, 0), picture.At(0, last), picture.At(last, last)}
	if want := []color.Color{vermilion, blue, color.NRGBA{255, 255, 255, 255}, grey}; !slices.Equal(got, want) {
		t.Errorf("the corners are %v, want %v", got, want)
	}
	mustBeXML(t, h.Figure(h.Reach()))
}

func TestMatrixFiguresTakeLargeAndDegenerateData(t *testing.T) {
	large := HeatMap{IDs: make([]string, 900), At: func(i, j int) float64 { return math.Sin(float64(i * j)) }}.Figure(1)
	if mustBeXML(t, large); len(large.SVG()) > 300_000 {
		t.Errorf("a large heat map takes %d bytes", len(large.SVG()))
	}
	mustBeXML(t, HeatMap{IDs: []string{"a", "b"}, At: func(_, _ int) float64 { return 0 }}.Figure(0))
	for _, values := range [][]float64{{0, 0}, {1e40, -1e-40}, {-1, -2}} {
		mustBeXML(t, Spectra(values, []float64{max(values[0], 0), 0}, ""))
	}
}
