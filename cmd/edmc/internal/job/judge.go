package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/edmc-go/edmc/sdpcore"
)

// goodEnough is the accuracy at which a stall still counts as solved, unless the user asked for more.
const goodEnough = 1e-6

// judge turns a solver's outcome into the run's status.
func (r *run) judge(ctx context.Context, status sdpcore.Status, reason sdpcore.Reason, accuracy float64) {
	r.result.Status, r.result.Accuracy = Stopped, accuracy
	reached := fmt.Sprintf("at an accuracy of %.1e, short of %g", accuracy, r.Tolerance)
	switch {
	case status == sdpcore.Solved:
		r.result.Status = Solved
	case status != sdpcore.Stopped:
		r.result.Status = Infeasible
	case reason == sdpcore.Cancelled && errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.warn(fmt.Sprintf("The time limit of %v came first. This is the best answer so far; raise --time-limit for a better one.", r.TimeLimit))
	case reason == sdpcore.Cancelled:
		r.warn("The run was interrupted. This is the best answer so far.")
	case accuracy <= goodEnough && !r.Given("tol"):
		r.result.Status = Solved
		r.warn("The solver stalled " + reached + ". That is enough for most uses.")
	default:
		r.warn(fmt.Sprintf("The solver stopped (%s) %s. This is the best answer that it found.", reason, reached))
	}
}

// judgeAfresh is judge for an accuracy that was computed from the data, whatever the solver said.
func (r *run) judgeAfresh(ctx context.Context, reason sdpcore.Reason, accuracy float64) {
	status := sdpcore.Stopped
	if accuracy <= r.Tolerance {
		status = sdpcore.Solved
	} else if !(accuracy <= math.MaxFloat64) { // JSON has no infinity
		accuracy = math.MaxFloat64
	}
	r.judge(ctx, status, cmp.Or(reason, sdpcore.Stalled), accuracy)
}
