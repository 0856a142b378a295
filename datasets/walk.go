package datasets

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/synthetic"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
)

// Walk describes tags that stroll in a hall of 20 by 15 metres, and range the anchors on its walls
// in turn. The zero value works.
type Walk struct {
	// Tags defaults to 1, Anchors to 4 and Dim to 2.
	Tags, Anchors, Dim int
	// Duration defaults to 60 seconds, and Rate to 20 ranges a second for each tag.
	Duration, Rate float64
	// Noise is each range's sigma, in metres.
	Noise float64
	// Offsets is the most that an anchor adds to its ranges; each draws its own from 0 to that.
	Offsets float64
	// Blocked is the share of ranges that an obstacle lengthens, by a metre on average.
	Blocked float64
	Seed    uint64
}

// A Recording is a made-up log, with its answer.
type Recording struct {
	Log *Log
	// Truth has a row for each range: the place of its tag at its time.
	Truth   *Paths
	Anchors *Points
}

// Generate makes the recording. The same description gives the same one, and the errors do not change the paths.
func (w Walk) Generate() (*Recording, error) {
	w = w.withDefaults()
	if err := w.Validate(); err != nil {
		return nil, err
	}
	rng, anchors := rand.New(rand.NewPCG(w.Seed, 0)), synthetic.RoundHall(w.Anchors, w.Dim)
	var ids []string
	strolls, offsets := make([]synthetic.Stroll, w.Tags), make([]float64, w.Anchors)
	for v := range strolls {
		strolls[v], ids = synthetic.NewStroll(rng), append(ids, fmt.Sprint("tag", v+1))
	}
	for v := range offsets {
		offsets[v], ids = w.Offsets*rng.Float64(), append(ids, fmt.Sprint("A", v+1))
	}
	n := int(w.ranges())
	log := &Log{Distances: Distances{IDs: ids, Pairs: make([]edm.Pair, n), Times: make([]float64, n), Labelled: true}, Lines: make([]int, n), Stamps: make([]string, n)}
	truth := &Paths{Points: Points{IDs: make([]string, n), Positions: mat.NewDense(n, w.Dim, nil)}, Times: make([]float64, n)}
	for k := range n {
		tag, anchor, seconds := k%w.Tags, k/w.Tags%w.Anchors, float64(k)/(w.Rate*float64(w.Tags))
		place := truth.Positions.RawRowView(k)
		strolls[tag].At(place, seconds)
		length := floats.Distance(place, anchors.Row(anchor), 2) + offsets[anchor] + w.Noise*rng.NormFloat64()
		if detour := rng.ExpFloat64(); rng.Float64() < w.Blocked {
			length += detour
		}
		log.Pairs[k] = edm.Pair{I: tag, J: w.Tags + anchor, Distance: math.Abs(length), Weight: 1}
		log.Times[k], log.Stamps[k], log.Lines[k] = seconds, log.Clock.Format(seconds), k+2 // under a header
		truth.IDs[k], truth.Times[k] = ids[tag], seconds
	}
	return &Recording{Log: log, Truth: truth, Anchors: &Points{IDs: ids[w.Tags:], Positions: anchors.Dense()}}, nil
}

func (w Walk) withDefaults() Walk {
	w.Tags, w.Anchors, w.Dim, w.Duration, w.Rate = cmp.Or(w.Tags, 1), cmp.Or(w.Anchors, 4), cmp.Or(w.Dim, 2), cmp.Or(w.Duration, 60), cmp.Or(w.Rate, 20)
	return w
}

func (w Walk) ranges() float64 { return float64(w.Tags) * max(1, math.Round(w.Duration*w.Rate)) }

// Validate returns the error that Generate would.
func (w Walk) Validate() error {
	const (
		largestError                     = 100       // metres, which is several times the hall
		slowest, fastest                 = 1e-6, 1e6 // ranges a second; beyond these, times read as dates or run together
		numbersPerPoint, numbersPerRange = 48, 32    // twice what they hold, for the garbage collector
	)
	switch w = w.withDefaults(); {
	case w.Tags < 1 || w.Anchors < 1 || w.Tags > table.MostPoints-w.Anchors:
		return invalid.Errorf("a walk cannot have %d tags and %d anchors; choose 1 or more of each, and %d or fewer in all", w.Tags, w.Anchors, table.MostPoints)
	case w.Dim != 2 && w.Dim != 3:
		return invalid.Errorf("a walk cannot have %d dimensions; choose 2 or 3", w.Dim)
	case !(w.Duration > 0) || !(w.Rate >= slowest && w.Rate <= fastest):
		return invalid.Errorf("the duration is %g and the rate %g; the duration must be positive, and the rate from %g to %g a second", w.Duration, w.Rate, slowest, fastest)
	case !(w.Noise >= 0 && w.Noise <= largestError) || !(w.Offsets >= 0 && w.Offsets <= largestError):
		return invalid.Errorf("the noise is %g and the offsets %g; both must be from 0 to %d metres", w.Noise, w.Offsets, largestError)
	case !(w.Blocked >= 0 && w.Blocked <= 1):
		return invalid.Errorf("the share of blocked ranges is %g; it must be from 0 to 1", w.Blocked)
	}
	if err := memory.Check(fmt.Sprintf("a log of %.0f ranges", w.ranges()), numbersPerPoint*float64(w.Tags+w.Anchors)+numbersPerRange*w.ranges()); err != nil {
		return fmt.Errorf("%w; choose fewer tags, a shorter duration or a lower rate", err)
	}
	return nil
}
