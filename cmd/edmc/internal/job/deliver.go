package job

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// deliver writes the result folder and the standard streams.
func (r *run) deliver() error {
	figures, err := r.figures()
	if err == nil && r.Out != "" {
		err = r.save(figures)
	}
	if err != nil {
		return err
	}
	switch {
	case r.JSON:
		err = r.result.write(r.console.Out)
	case r.console.OutIsTerminal && !r.Quiet:
		_, err = io.WriteString(r.console.Out, preview(*r.main, r.Out == ""))
	case r.Out == "":
		err = r.print(r.console.Out)
	}
	if err != nil {
		return fmt.Errorf("cannot write to standard output: %w", err)
	}
	_, err = io.WriteString(r.console.Err, r.summary())
	return err
}

// figures draws them if they are wanted, and serves --plot.
func (r *run) figures() (figures []viz.Figure, err error) {
	if r.draw != nil && (r.Plot != "" || r.Report && r.Out != "") {
		figures, err = r.draw()
	}
	switch {
	case err != nil || r.Plot == "":
		return figures, err
	case len(figures) == 0:
		r.warn("There is no figure to save, so --plot wrote nothing.")
		return nil, nil
	}
	r.note("Figure", r.Plot+": "+figures[0].Title)
	format := strings.ToLower(filepath.Ext(r.Plot))[1:]
	return figures, saveFile(r.Plot, "--plot", func(w io.Writer) error { return figures[0].Write(w, format) }, r.inputFiles())
}

func (r *run) save(figures []viz.Figure) error {
	if r.Report {
		r.addReport(figures)
		r.lap("report")
	}
	for _, o := range r.outputs {
		r.result.Files = append(r.result.Files, o.name)
	}
	return saveFolder(r.Out, append(r.outputs, output{resultFile, func(w io.Writer) error {
		r.lap("write")
		return r.result.write(w)
	}}), r.inputFiles())
}

// inputFiles lists what no output may replace.
func (r *run) inputFiles() []fs.FileInfo {
	var inputs []fs.FileInfo
	add := func(info fs.FileInfo, err error) {
		if err == nil {
			inputs = append(inputs, info)
		}
	}
	add(os.Stat(r.Config))
	for _, in := range r.result.Inputs {
		if redirected, isFile := r.console.In.(fs.File); in.Path == "-" && isFile {
			add(redirected.Stat())
		} else if r.samples == nil {
			add(os.Stat(in.Path))
		}
	}
	return inputs
}

// CommandLine returns the words that repeat a run.
func CommandLine(settings *config.Settings, arguments []string) []string {
	words := strings.Fields("edmc " + string(settings.Command))
	for _, argument := range arguments {
		if len(argument) > 1 && argument[0] == '-' { // or it would be a flag
			argument = "./" + argument
		}
		words = append(words, argument)
	}
	return append(words, settings.Arguments()...)
}

func (r *run) addReport(figures []viz.Figure) {
	title := "edmc " + string(r.Command)
	if r.argument != "" {
		title += ": " + filepath.Base(r.argument)
	}
	report := viz.Report{
		Title: title, Conclusion: r.conclusion, Warnings: r.result.Warnings, Figures: figures, Facts: r.facts, Tables: r.tables,
		Command: text.ShellLine(CommandLine(r.Settings, r.arguments)...), Provenance: []viz.Fact{{Name: "Version", Value: r.result.Version}},
	}
	for _, in := range r.result.Inputs {
		report.Provenance = append(report.Provenance, viz.Fact{Name: in.Path, Value: "SHA-256 " + in.SHA256})
	}
	for _, figure := range report.Figures {
		r.outputs = append(r.outputs, bytesOutput(figure.Name+".svg", figure.SVG()))
	}
	r.outputs = append(r.outputs, output{reportFile, report.WriteHTML})
}

const reportFile = "report.html"

// summary is what standard error gets. Warnings come last, where the eye is, and survive --quiet.
func (r *run) summary() string {
	var shown strings.Builder
	if !r.Quiet {
		fmt.Fprintf(&shown, "%s\n\n", r.conclusion)
		for _, fact := range r.facts {
			fmt.Fprintf(&shown, "  %-15s %s\n", fact.Name, fact.Value)
		}
		fmt.Fprintf(&shown, "  %-15s %.2f s\n", "Time", r.result.Seconds["total"])
		if r.Out != "" {
			fmt.Fprintf(&shown, "  %-15s %s\n", "Saved", r.saved())
		}
		if len(r.result.Warnings) > 0 {
			shown.WriteString("\n")
		}
	}
	for _, warning := range r.result.Warnings {
		fmt.Fprintf(&shown, "Warning: %s\n", warning)
	}
	if r.Quiet && r.result.Status.Refutes() {
		shown.WriteString(r.conclusion + "\n")
	}
	return shown.String()
}

func (r *run) saved() string {
	saved := filepath.Join(r.Out, r.outputs[0].name)
	if r.Report {
		saved += "; open " + filepath.Join(r.Out, reportFile) + " for the figures"
	}
	if r.Command == config.Demo {
		saved += fmt.Sprintf("\n  %-15s %s shows the form of the input; then try edmc %s FILE -o DIR", "Next", filepath.Join(r.Out, "demo-"+r.result.Inputs[0].Path), r.sequel)
	}
	return saved
}
