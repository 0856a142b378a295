package job

import (
	"fmt"
	"io"

	"github.com/edmc-go/edmc/datasets/sdpa"
	"github.com/edmc-go/edmc/sdpcore"
)

// writeSDP serves --write-sdp. It comes before the solve, so that a problem too large or too hard
// for edmc can still go to another solver. The optimum times the factor has the given meaning.
func (r *run) writeSDP(meaning string, pose func() (p sdpcore.Problem, factor float64, err error)) error {
	if r.WriteSDP == "" {
		return nil
	}
	problem, factor, err := pose()
	if err != nil {
		return fmt.Errorf("--write-sdp: %w", err)
	}
	rule := fmt.Sprintf("optimum times %v is %s", -factor, meaning)
	comment := fmt.Sprintf("Written by edmc %s. The %s.", r.Command, rule)
	if err := saveFile(r.WriteSDP, "--write-sdp", func(w io.Writer) error { return sdpa.Write(w, problem, comment) }, r.inputFiles()); err != nil {
		return err
	}
	r.note("SDP file", fmt.Sprintf("%s, whose %s", r.WriteSDP, rule))
	return nil
}
