package locate

import "github.com/edmc-go/edmc/completion/internal/diagnosis"

// A Fault is a kind of finding.
type Fault string

// The faults.
const (
	SwappedIDs  Fault = diagnosis.Swap     // two anchors, Size apart, fit far better exchanged
	MovedAnchor Fault = diagnosis.Moved    // an anchor fits far better at Position, which is Size away
	WrongScale  Fault = diagnosis.Scale    // the distances are Size times what the anchors imply
	Offset      Fault = diagnosis.Bias     // the distances are too long by Size: all of them, or those of one anchor
	Squares     Fault = diagnosis.Squared  // the distances fit the anchors far better as squares
	GrossErrors Fault = diagnosis.Outliers // a few distances misfit far more than the rest, and drag the fit
	Exchanged   Fault = "degrees"          // the anchors fit far better with their latitudes and longitudes exchanged
	Moving      Fault = "moving"           // these points moved between readings, which vary by Size (RMS)
	Unchecked   Fault = "unchecked"        // a blunder at these points would leave no trace in the residuals
)

// A Finding is a fault that the data suggest. It changes no input, and no coordinate of the answer.
type Finding struct {
	// Rival is another fault that fits about as well, if there is one.
	Fault, Rival Fault
	// Points are those at fault, if it has any. Equally lists other choices that fit about as well.
	Points  []int
	Equally [][]int
	// Size and Position are as the Fault says. A Position is given as the anchors were.
	Size     float64
	Position []float64
	// Before and After are the RMS residuals with the fault and without it, or 0.
	Before, After float64
	// Partial says that the misfit stays large without the fault, so that there may be others.
	Partial bool
	// Doubtful lists the points that the fault would have misplaced. None of them is Unique.
	Doubtful []int
}
