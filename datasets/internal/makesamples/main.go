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
	stressed, scenario := stressTest()
	if err := errors.Join(
		save("../correlations/correlations.csv", stressed.Table()), save("../correlations/fixed.csv", scenario.Table()),
		save("sensors/edges.csv", ranges), save("sensors/truth.csv", sensors.Truth.Table()), save("sensors/anchors.csv", sensors.Anchors.Table()),
		save("molecule/edges.csv", molecule.Distances.Table()), save("molecule/truth.csv", molecule.Truth.Table()),
	); err != nil {
		log.Fatal(err)
	}
}

// save rounds to two decimals, as an instrument would; bounds go outwards, so that they still hold.
func save(name string, t datasets.Table) error {
	for k, column := range t.Columns {
		round := map[string]func(float64) float64{"lower": math.Floor, "upper": math.Ceil}[column.Name]
		if round == nil {
			round = math.Round
		}
		if column.Number != nil {
			t.Columns[k].Number = func(row int) float64 { return round(100*column.Number(row)) / 100 }
		}
	}
	var text bytes.Buffer
	path := filepath.Join("samples", name)
	return errors.Join(t.WriteCSV(&text, false), os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, text.Bytes(), 0o666))
}
