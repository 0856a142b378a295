package viz_test

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/viz"
)

func ExampleReport() {
	triangle := viz.Configuration{IDs: []string{"p", "q", "r"}, Points: mat.NewDense(3, 2, []float64{0, 0, 3, 0, 0, 4})}
	figures, _ := triangle.Figures("points", "A triangle")
	var page strings.Builder
	err := viz.Report{Title: "Three points", Conclusion: "They fit.", Figures: figures}.WriteHTML(&page)
	fmt.Println(strings.Contains(page.String(), "<svg"), err)
	// Output: true <nil>
}

func ExampleFigure_Write() {
	figure := viz.Curve{X: "iteration", Y: "error × 10⁶", Values: []float64{1, 0.1, 0.001}}.Figure()
	for _, format := range []string{"svg", "png", "pdf"} {
		var file strings.Builder
		err := figure.Write(&file, format)
		fmt.Println(file.String()[1:4], err)
	}
	// Output:
	// ?xm <nil>
	// PNG <nil>
	// PDF <nil>
}

func ExampleTrack() {
	cart := viz.Path{ID: "cart", Times: []float64{0, 1, 2}, Points: mat.NewDense(3, 2, []float64{0, 0, 1, 0, 1, 1})}
	cart.Covariance = func(int) *mat.SymDense { return mat.NewSymDense(2, []float64{0.01, 0, 0, 0.04}) }
	figures, _ := viz.Track{Paths: []viz.Path{cart}}.Figures()
	for _, figure := range figures {
		fmt.Println(figure.Name)
	}
	// Output:
	// paths
	// error
}

func ExamplePage() {
	triangle := viz.Configuration{IDs: []string{"p", "q", "r"}, Points: mat.NewDense(3, 2, []float64{0, 0, 3, 0, 0, 4})}
	figures, _ := triangle.Figures("points", "A triangle")
	var page strings.Builder
	err := viz.Page{
		Report:   viz.Report{Title: "Three points", Figures: figures},
		Findings: []viz.Finding{{Message: "The mark at q has moved.", IDs: []string{"q"}}},
		Points:   viz.Table{Title: "Points", Header: []string{"id", "misfit"}, Labels: 1, Rows: [][]string{{"q", "0.9"}, {"p", "0.1"}, {"r", "0.1"}}},
		Doubtful: 1,
	}.WriteHTML(&page)
	fmt.Println(strings.Contains(page.String(), "In doubt: 1 of 3"), err)
	// Output: true <nil>
}
