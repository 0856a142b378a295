package main

import (
	"os/exec"
	"strings"
	"testing"
)

// layers is the diagram of docs/architecture.md, from the top. A package is in the layer that
// has the longest prefix of its path.
var layers = [][]string{
	{"cmd", "scripts"}, {"config", "viz", "datasets"}, {"completion"}, {"completion/internal/diagnosis", "completion/internal/smoother"},
	{"completion/internal/search", "completion/internal/disparity", "completion/internal/uniqueness"}, {"completion/internal/initial", "completion/internal/uncertainty"},
	{"completion/internal/network", "completion/internal/site"}, {"completion/internal/calibration", "completion/internal/spline"},
	{"completion/internal/factor", "completion/internal/penalty"}, {"completion/internal/nearest", "completion/internal/lowrank"}, {"completion/internal/nlls"},
	{"completion/internal/admm", "completion/internal/conic", "completion/internal/pairs", "completion/internal/paths"},
	{"edm", "graphs", "sdpcore", "internal/ordering"}, {"internal"},
}

func TestImportsPointDownTheLayers(t *testing.T) {
	const module = "github.com/edmc-go/edmc/"
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	layerOf := func(path string) (layer int) {
		longest := 0
		for k, prefixes := range layers {
			for _, prefix := range prefixes {
				if strings.HasPrefix(path, module+prefix) && len(prefix) > longest {
					layer, longest = k, len(prefix)
				}
			}
		}
		return layer
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, path := range paths[1:] {
			// Under completion/internal, the packages of one layer know nothing of each other.
			from, to := layerOf(paths[0]), layerOf(path)
			if strings.HasPrefix(path, module) && (to < from || to == from && strings.Contains(path, "completion/internal/")) {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
