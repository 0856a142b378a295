package job

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/sdpa"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// deliver writes the result folder and the standard streams. It treats the spared files as inputs.
func (r *Run) deliver(spared ...string) error {
	figures, err := r.figures()
	if err == nil && r.Out != "" {
		err = r.save(figures, spared)
	}
	if err != nil {
		return err
	}
	switch {
	case r.JSON:
		err = r.Result.write(r.console.Out)
	case r.console.OutIsTerminal && !r.Quiet:
		_, err = io.WriteString(r.console.Out, preview(*r.Main, r.Out == ""))
	case r.Out == "":
		err = r.Print(r.console.Out)
	}
	if err != nil {
		return fmt.Errorf("cannot write to standard output: %w", err)
	}
	_, err = io.WriteString(r.console.Err, r.summary())
	return err
}

// figures draws them if they are wanted, and serves --plot.
func (r *Run) figures() (figures []viz.Figure, err error) {
	if r.Draw != nil && (r.Plot != "" || r.Report && r.Out != "") {
		figures, err = r.Draw()
	}
	switch {
	case err != nil || r.Plot == "":
		return figures, err
	case len(figures) == 0:
		r.Warn("There is no figure to save, so --plot wrote nothing.")
		return nil, nil
	}
	r.Note("Figure", r.Plot+": "+figures[0].Title)
	format := strings.ToLower(filepath.Ext(r.Plot))[1:]
	return figures, r.saveFile(r.Plot, "--plot", func(w io.Writer) error { return figures[0].Write(w, format) })
}

func (r *Run) save(figures []viz.Figure, spared []string) error {
	if r.Report {
		r.addReport(figures)
		r.Lap("report")
	}
	for _, o := range r.Outputs {
		r.Result.Files = append(r.Result.Files, o.Name)
	}
	return saveFolder(r.Out, append(r.Outputs, Output{ResultFile, func(w io.Writer) error {
		r.Lap("write")
		return r.Result.write(w)
	}}), append(r.inputFiles(), statAll(spared)...))
}

// inputFiles lists what no output may replace.
func (r *Run) inputFiles() []fs.FileInfo {
	var inputs []fs.FileInfo
	add := func(info fs.FileInfo, err error) {
		if err == nil {
			inputs = append(inputs, info)
		}
	}
	add(os.Stat(r.Config))
	for _, in := range r.Result.Inputs {
		if redirected, isFile := r.console.In.(fs.File); in.Path == "-" && isFile {
			add(redirected.Stat())
		} else if r.Samples == nil {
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

func (r *Run) addReport(figures []viz.Figure) {
	title := "edmc " + string(r.Command)
	if r.Path != "" {
		title += ": " + filepath.Base(r.Path)
	}
	report := viz.Page{Report: viz.Report{
		Title: title, Conclusion: r.Conclusion, Warnings: r.Result.Warnings, Figures: figures, Facts: r.facts, Tables: r.Tables,
		Command: text.ShellLine(CommandLine(r.Settings, r.Paths)...), Provenance: []viz.Fact{{Name: "Version", Value: r.Result.Version}},
	}}
	for _, f := range r.Result.Findings {
		report.Findings = append(report.Findings, viz.Finding{Message: f.Message, IDs: f.shown})
	}
	if r.List != nil {
		r.List().page(&report, r.Result.Findings)
	}
	for _, in := range r.Result.Inputs {
		report.Provenance = append(report.Provenance, viz.Fact{Name: in.Path, Value: "SHA-256 " + in.SHA256})
	}
	for _, figure := range report.Figures {
		r.Outputs = append(r.Outputs, BytesOutput(figure.Name+".svg", figure.SVG()))
	}
	r.Outputs = append(r.Outputs, Output{reportFile, report.WriteHTML})
}

const reportFile = "report.html"

// summary is what standard error gets. Warnings come last, where the eye is, and survive --quiet.
func (r *Run) summary() string {
	var shown strings.Builder
	if !r.Quiet {
		fmt.Fprintf(&shown, "%s\n\n", r.Conclusion)
		for _, fact := range r.facts {
			fmt.Fprintf(&shown, "  %-15s %s\n", fact.Name, fact.Value)
		}
		fmt.Fprintf(&shown, "  %-15s %.2f s\n", "Time", r.Result.Seconds["total"])
		if r.Out != "" {
			fmt.Fprintf(&shown, "  %-15s %s\n", "Saved", r.saved())
		}
		if len(r.Result.Warnings) > 0 {
			shown.WriteString("\n")
		}
	}
	for _, warning := range r.Result.Warnings {
		fmt.Fprintf(&shown, "Warning: %s\n", warning)
	}
	if r.Quiet && r.Result.Status.Refutes() {
		shown.WriteString(r.Conclusion + "\n")
	}
	return shown.String()
}

func (r *Run) saved() string {
	saved := filepath.Join(r.Out, r.Outputs[0].Name)
	if r.Report {
		saved += "; open " + filepath.Join(r.Out, reportFile) + " for the figures"
	}
	if r.Command == config.Demo {
		saved += fmt.Sprintf("\n  %-15s its input is saved too, as a pattern for yours. This solves it again:\n\n  %s", "Next", r.again())
	}
	return saved
}

// again is the command that solves a demo's saved input.
func (r *Run) again() string {
	words := append(strings.Fields("edmc "+string(r.Sequel)), filepath.Join(r.Out, r.Result.Inputs[0].Path))
	for _, flag := range [][2]string{{"--anchors", r.Anchors}, {"--fixed", r.Fixed}} {
		if flag[1] != "" {
			words = append(words, flag[0], filepath.Join(r.Out, flag[1]))
		}
	}
	return text.ShellLine(append(words, "-o", "out")...)
}

// An Overview is the result of a batch.
type Overview struct {
	Outcome
	Start   time.Time
	Runs    map[Status]int
	Facts   []viz.Fact
	Summary datasets.Table
	// Spared has the runs' inputs, which the overview must neither replace nor remove.
	Spared []string
	// Draw makes the report's figures and its table.
	Draw func() ([]viz.Figure, viz.Table)
}

// Deliver writes the overview as any other command's result. Unless it is saved, it goes only to the console.
func (o Overview) Deliver(settings *config.Settings, file string, console Console, saved bool) error {
	if !saved {
		unsaved := *settings
		unsaved.Out, settings = "", &unsaved
	}
	r := newRun(settings, []string{file}, console)
	r.Conclusion, r.facts, r.lapStart = o.Conclusion, o.Facts, o.Start
	r.Result.Status, r.Result.Inputs, r.Result.Runs, r.Result.Network = o.Status, o.Inputs, o.Runs, nil
	r.Result.Warnings = append(r.Result.Warnings, o.Warnings...)
	r.AddTable("summary.csv", o.Summary)
	r.Draw = func() ([]viz.Figure, error) {
		figures, table := o.Draw()
		r.Tables = []viz.Table{table}
		return figures, nil
	}
	r.Lap("runs")
	return r.deliver(o.Spared...)
}

// WriteSDP serves --write-sdp. It comes before the solve, so that a problem too large or too hard
// for edmc can still go to another solver. The optimum times the factor has the given meaning.
func WriteSDP(r *Run, meaning string, pose func() (p sdpcore.Problem, factor float64, err error)) error {
	if r.WriteSDP == "" {
		return nil
	}
	problem, factor, err := pose()
	if err != nil {
		return fmt.Errorf("--write-sdp: %w", err)
	}
	rule := fmt.Sprintf("optimum times %v is %s", -factor, meaning)
	comment := fmt.Sprintf("Written by edmc %s. The %s.", r.Command, rule)
	if err := r.saveFile(r.WriteSDP, "--write-sdp", func(w io.Writer) error { return sdpa.Write(w, problem, comment) }); err != nil {
		return err
	}
	r.Note("SDP file", fmt.Sprintf("%s, whose %s", r.WriteSDP, rule))
	return nil
}
