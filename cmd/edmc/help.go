package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A section is a heading of the help, with the names of the commands or flags under it.
type section struct {
	title string
	names []string
}

var commandSections = []section{
	{"Start here", []string{"demo"}},
	{"Points from distances", []string{"solve", "track", "check", "fold"}},
	{"Matrices", []string{"complete", "sdp", "lmi", "sylvester"}},
	{"Studies", []string{"batch", "generate"}},
	{"Shell", []string{"help", "completion"}},
}

var problemSections = []section{
	{"The answer to find", []string{"dim", "rate", "rank", "factors", "max-det", "models", "keep"}},
	{"What is known beforehand", []string{"anchors", "anchor-sigma", "height", "static", "start", "sequence", "first-residue", "disulfides", "secondary"}},
	{"Errors in the measurements", []string{"robust", "noise", "calibrate", "bias", "calibration", "smooth"}},
	{"Weights and constraints", []string{"weights", "fixed", "exact", "symmetric", "lower", "upper", "min-eig", "keep-variances"}},
	{"Maps of dissimilarities", []string{"level", "metric", "convert", "power", "groups"}},
	{"Checks on the answer", []string{"truth", "bound"}},
	{"Reading the input", []string{"observations", "columns", "missing", "squared", "format", "delimiter", "decimal", "sheet", "skip-unknown"}},
}

var runSections = []section{
	{"Output", []string{"out", "report", "plot", "json", "pairs", "write-sdp", "raw-ids", "quiet", "verbose"}},
	{"Running", []string{"tol", "time-limit", "threads", "seed", "form", "direction", "linear", "method", "config"}},
}

// The help fits a terminal of helpWidth columns. Explanations start at helpIndent, after the longest flag.
const helpWidth, helpIndent = 100, 30

// An entry is a command or a flag in the help.
type entry struct{ name, label, meaning string }

// usage prints the help's second half, with the commands and flags grouped by purpose.
func usage(c *cobra.Command) error {
	form := c.UseLine()
	if c.HasSubCommands() {
		form = c.CommandPath() + " COMMAND"
	}
	page := "Usage:\n  " + form + "\n"
	if c.HasExample() {
		page += "\nExamples:\n" + c.Example + "\n"
	}
	var commands, flags []entry
	for _, member := range c.Commands() {
		if !member.Hidden {
			commands = append(commands, entry{member.Name(), member.Name(), member.Short})
		}
	}
	idle := ""
	c.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			idle += "      --" + f.Name + "\n"
		} else {
			flags = append(flags, describe(f))
		}
	})
	sections := slices.Concat(problemSections, runSections)
	if c.HasParent() && c.Parent().Name() == "generate" { // its --noise and --anchors are not solve's
		sections = runSections
	}
	page += list(commands, "Commands", commandSections, len("  correlation  ")) +
		list(flags, "Flags", append(sections, section{"Help", []string{"help", "version"}}), helpIndent)
	if idle != "" {
		page += "\nAccepted, but without effect on this command:\n" + idle
	}
	if c.HasSubCommands() {
		page += "\nRun " + c.CommandPath() + " COMMAND --help to learn more about one.\n"
	}
	_, err := fmt.Fprint(c.OutOrStderr(), page)
	return err
}

func describe(f *pflag.Flag) entry {
	value, meaning := pflag.UnquoteUsage(f)
	if symbol, isType := map[string]string{"int": "N", "uint": "N", "float": "X", "duration": "TIME", "string": "NAME"}[value]; isType {
		value = symbol
	}
	switch {
	case f.Value.Type() == "bool":
		if value = ""; f.DefValue == "true" {
			meaning += fmt.Sprintf(" (on unless you pass --%s=false)", f.Name)
		}
	case !slices.Contains([]string{"", "0", "0s"}, f.DefValue):
		meaning += " (default: " + f.DefValue + ")"
	}
	short := "    "
	if f.Shorthand != "" {
		short = "-" + f.Shorthand + ", "
	}
	return entry{f.Name, short + "--" + f.Name + " " + value, meaning}
}

// list prints the entries by section. Those that no section names come first, under the title rest.
func list(entries []entry, rest string, sections []section, indent int) (page string) {
	first := section{title: rest}
	for _, e := range entries {
		if !slices.ContainsFunc(sections, func(s section) bool { return slices.Contains(s.names, e.name) }) {
			first.names = append(first.names, e.name)
		}
	}
	for _, s := range append([]section{first}, sections...) {
		heading := "\n" + s.title + ":\n"
		for _, name := range s.names {
			if k := slices.IndexFunc(entries, func(e entry) bool { return e.name == name }); k >= 0 {
				page, heading = page+heading+entries[k].wrapped(indent), ""
			}
		}
	}
	return page
}

func (e entry) wrapped(indent int) (lines string) {
	line := fmt.Sprintf("  %-*s", indent-3, e.label)
	for word := range strings.FieldsSeq(e.meaning) {
		if len(line)+1+len(word) > helpWidth {
			lines, line = lines+line+"\n", strings.Repeat(" ", indent-1)
		}
		line += " " + word
	}
	return lines + line + "\n"
}
