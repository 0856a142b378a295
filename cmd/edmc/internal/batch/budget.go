package batch

import (
	"context"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/memory"
)

// A budget shares out the memory and the threads.
type budget struct {
	memory  *semaphore.Weighted
	bytes   float64
	threads int

	mutex  sync.Mutex
	wanted int // threads, by the runs in flight
}

func newBudget() *budget {
	b := &budget{bytes: min(memory.Limit(), 1<<60), threads: runtime.GOMAXPROCS(0)}
	b.memory = semaphore.NewWeighted(int64(b.bytes))
	return b
}

// take waits until a run fits beside those in flight. One that may need everything runs alone.
func (b *budget) take(ctx context.Context, bytes float64, threads int) (release func(), err error) {
	share := int64(min(bytes, b.bytes))
	if err := b.memory.Acquire(ctx, share); err != nil {
		return nil, err
	}
	b.want(threads)
	return func() {
		b.want(-threads)
		b.memory.Release(share)
	}, nil
}

// want gives the process as many threads as its runs ask for together, since Go has no limit for each.
func (b *budget) want(threads int) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.wanted += threads; b.wanted > 0 {
		runtime.GOMAXPROCS(min(b.wanted, b.threads))
	}
}

// need is a generous guess at a command's memory, from the size of its inputs or of what it generates.
func need(settings *config.Settings, inputs []string) float64 {
	const base, perByte, packed, bytesPerLine, copies = 16 << 20, 100, 10, 12, 24
	const perPair, usualCutoff = 256, 6 // within that cutoff, an atom's pairs take perByte for each byte of its line
	size := 0.0
	for _, path := range inputs {
		path, _, _ = strings.Cut(path, "#")
		if info, err := os.Stat(path); err == nil && (strings.HasSuffix(path, ".gz") || strings.HasSuffix(path, ".xlsx")) {
			size = max(size, packed*float64(info.Size()))
		} else if err == nil {
			size = max(size, float64(info.Size()))
		}
	}
	switch lines := size / bytesPerLine; settings.Command {
	case config.SDP: // each line may be a row of a block
		return base + 8*copies*lines*lines
	case config.CompleteEDM, config.CompletePSD, config.CompleteCorrelation: // or of the Schur matrix
		return base + perByte*size + 8*lines*lines
	case config.Fold: // the restraints say little of the sequence's length
		return 16*base + perByte*size
	case config.GenerateSensors:
		points := float64(settings.Sensors.Points)
		return base + perPair*points*(1+min(settings.Sensors.Degree, points)/2)
	case config.GenerateTrack:
		return base + perPair*float64(settings.Walk.Tags)*settings.Walk.Duration*settings.Walk.Rate
	case config.GenerateMolecule:
		return base + perByte*size*(1+math.Pow(min(settings.Molecule.Cutoff/usualCutoff, size), 3))
	default:
		return base + perByte*size
	}
}
