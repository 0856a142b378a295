package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents|third_party_licenses/|licenses/)`)

// notices gathers the licences of Go and of each module that the platform's binary links.
func notices(environment []string) (text []byte, err error) {
	listed, err := goTool(environment, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return nil, err
	}
	root, err := goTool(nil, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	text = []byte("edmc includes the following software and fonts. FreeType's port is used under the FreeType License:\nportions of this software are copyright © The FreeType Project (www.freetype.org). All rights reserved.\n")
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(listed) + "Go\t" + string(root)))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), "\t")
		top, _ := fs.Glob(os.DirFS(dir), "*") // the patterns are valid
		below, _ := fs.Glob(os.DirFS(dir), "*/*")
		found := false
		for _, name := range slices.Concat(top, below) {
			if !licenceName.MatchString(name) || strings.HasSuffix(name, ".go") {
				continue
			}
			if content, err := os.ReadFile(filepath.Join(dir, name)); err == nil { // or it is a folder
				text, found = fmt.Appendf(text, "\n==== %s: %s ====\n\n%s", module, name, content), true
			}
		}
		if !found {
			return nil, fmt.Errorf("%s has no licence file; find its terms before releasing", module)
		}
	}
	return text, nil
}
