package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestHelpHasEachFlagOnceAndFitsATerminal(t *testing.T) {
	var visit func(c *cobra.Command)
	visit = func(c *cobra.Command) {
		page := c.UsageString()
		c.Flags().VisitAll(func(f *pflag.Flag) {
			if n := len(regexp.MustCompile(`(?m)^  (-\w,|   ) --`+f.Name+`( |$)`).FindAllString(page, -1)); n != 1 {
				t.Errorf("%s lists --%s %d times", c.CommandPath(), f.Name, n)
			}
		})
		for line := range strings.Lines(strings.Replace(page, c.Example, "", 1)) {
			if len(line) > helpWidth+1 {
				t.Errorf("%s: this is too long: %s", c.CommandPath(), line)
			}
		}
		for _, member := range c.Commands() {
			visit(member)
		}
	}
	visit(new(app).root())
}
