package main

import (
	"bytes"
	"errors"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/edmc-go/edmc/datasets"
)

func main() {
	sensors, err := datasets.Sensors{Points: 64, Degree: 13, Noise: 0.02, Shape: "c", Anchors: 4, Seed: 7}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	molecule, err := datasets.Molecule{Atoms: helixBundle(), Keep: 0.5, Noise: 0.1, Seed: 1}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	ranges := sensors.Distances.Table()
	ranges.Columns[3] = datasets.Column{Name: "sigma", Number: func(k int) float64 { return 1 / math.Sqrt(sensors.Distances.Pairs[k].Weight) }}
	walk, err := twoWalkers()
	if err != nil {
		log.Fatal(err)
	}
	stressed, scenario := stressTest()
	if err := errors.Join(
		save("correlations/correlations.csv", stressed.Table(), 2), save("correlations/fixed.csv", scenario.Table(), 2),
		save("samples/sensors/edges.csv", ranges, 2), save("samples/sensors/truth.csv", sensors.Truth.Table(), 2), save("samples/sensors/anchors.csv", sensors.Anchors.Table(), 2),
		save("samples/molecule/edges.csv", molecule.Distances.Table(), 2), save("samples/molecule/truth.csv", molecule.Truth.Table(), 2),
		save("track/log.csv", walk.log, 3), save("track/truth.csv", walk.truth, 3), save("track/anchors.csv", walk.anchors, 3),
	); err != nil {
		log.Fatal(err)
	}
}

// save rounds to a few decimals, as an instrument would; bounds go outwards, so that they still hold.
func save(path string, t datasets.Table, decimals int) error {
	steps := math.Pow10(decimals)
	for k, column := range t.Columns {
		round := map[string]func(float64) float64{"lower": math.Floor, "upper": math.Ceil}[column.Name]
		if round == nil {
			round = math.Round
		}
		if column.Number != nil {
			t.Columns[k].Number = func(row int) float64 { return round(steps*column.Number(row)) / steps }
		}
	}
	var text bytes.Buffer
	return errors.Join(t.WriteCSV(&text, false), os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, text.Bytes(), 0o666))
}
