package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

// manual has the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	texts := map[string]string{}
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md", "../../docs/examples/README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Clean(page)] = string(text)
	}
	return texts
}

func TestLinksInTheDocs(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	texts := manual(t)
	for page, text := range texts {
		for _, parts := range link.FindAllStringSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(parts[1], filepath.Base(page)))
			isAnchor := func(title []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == parts[2]
			}
			if _, err := os.Stat(target); err != nil || parts[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(texts[target], -1), isAnchor) {
				t.Errorf("%s: %s leads nowhere", page, parts[0])
			}
		}
	}
}

// The program lies outside the module, so it can use only what is public.
func TestTheProgramInTheDocs(t *testing.T) {
	_, program, _ := strings.Cut(manual(t)[filepath.Clean("../../docs/library.md")], "```go\n")
	program, _, _ = strings.Cut(program, "```")
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(program), 0o666); err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command("go", "run", file).Output(); err != nil || !strings.Contains(program, "// "+string(output)) || len(output) == 0 {
		t.Errorf("it prints %q, with the error %v", output, err)
	}
}

// TestCommandsInTheDocs runs each page's shell blocks, in order, on a copy of the examples.
func TestCommandsInTheDocs(t *testing.T) {
	scripts := t.TempDir()
	for page, text := range manual(t) {
		script := ""
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(text, -1) {
			for line := range strings.Lines(strings.ReplaceAll(block[1], "go run ./cmd/edmc", "edmc")) {
				line, _, _ = strings.Cut(strings.TrimSpace(line), "  #")
				switch command, file, redirected := strings.Cut(line, " > "); {
				case !strings.HasPrefix(line, "edmc "):
					if !regexp.MustCompile(`^(go|sbatch|scripts/\S+)( |$)`).MatchString(line) {
						t.Errorf("%s: no test runs %q", page, line)
					}
				case redirected:
					script += "exec " + command + "\ncp stdout " + file + "\n"
				default:
					script += "exec " + command + "\n"
				}
			}
		}
		if name := strings.ReplaceAll(page[len("../../"):], string(filepath.Separator), "-"); script != "" {
			if err := os.WriteFile(filepath.Join(scripts, strings.ReplaceAll(name, "/", "-")+".txtar"), []byte(script), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
	testscript.Run(t, testscript.Params{Dir: scripts, Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS("../../docs/examples")) }})
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	var visit func(c *cobra.Command)
	visit = func(c *cobra.Command) {
		if c.Example == "" {
			t.Errorf("%s has no example", c.CommandPath())
		}
		for line := range strings.Lines(c.Example) {
			line, _, _ = strings.Cut(line, " > ")
			shown, rest, err := new(app).root().Find(strings.Fields(line)[1:])
			if err == nil {
				err = shown.ParseFlags(rest)
			}
			if err != nil || !strings.HasPrefix(shown.CommandPath(), c.CommandPath()) {
				t.Errorf("%s: %s: %v", c.CommandPath(), line, err)
			}
		}
		for _, member := range c.Commands() {
			visit(member)
		}
	}
	visit(new(app).root())
}
