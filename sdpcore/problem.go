package sdpcore

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Problem is a primal-dual pair, as the package comment states it.
type Problem struct {
	// B has one entry for each variable of Y.
	B      []float64
	Blocks []Block
	// Start, if not nil, is a Y that puts C − A(Y) strictly inside the cone.
	// Every iterate is then dual feasible, so that ⟨B, Y⟩ is a true bound at any time.
	Start []float64
}

// A Block is one factor of the cone, with its share of C and A.
type Block struct {
	Cone Cone
	Size int
	// C is Size×Size for PSD, of which the upper triangle is read, and otherwise Size×1. Nil is zero.
	C mat.Matrix
	A Operator
}

// A Cone is a kind of block.
type Cone int

// The kinds of block.
const (
	PSD         Cone = iota // symmetric matrices without a negative eigenvalue
	Nonnegative             // vectors without a negative entry
	SecondOrder             // vectors whose first entry is at least the norm of the others
)

// An Operator is a block's share of the linear map A: a [Sparse] or a [RankOne].
type Operator interface {
	// bind checks the operator against its block and the number of variables, and prepares it.
	bind(block Block, variables int) (operator, error)
}

// cols is the width of the block's values.
func (b Block) cols() int {
	if b.Cone == PSD {
		return b.Size
	}
	return 1
}

func (p Problem) validate() error {
	switch {
	case len(p.B) == 0 || len(p.Blocks) == 0:
		return errors.New("a problem needs a variable and a block")
	case !finite(p.B...) || !finite(p.Start...):
		return errors.New("an entry of B or Start is not finite")
	case p.Start != nil && len(p.Start) != len(p.B):
		return fmt.Errorf("there are %d entries in B, but %d in Start", len(p.B), len(p.Start))
	}
	for k, block := range p.Blocks {
		if err := block.validate(); err != nil {
			return fmt.Errorf("block %d: %w", k, err)
		}
	}
	return nil
}

func (b Block) validate() error {
	switch {
	case b.Cone < PSD || b.Cone > SecondOrder:
		return fmt.Errorf("unknown cone %d", b.Cone)
	case b.Size < 1:
		return fmt.Errorf("size %d is not positive", b.Size)
	case b.A == nil:
		return errors.New("the operator A is nil")
	case b.C == nil:
		return nil
	}
	if rows, cols := b.C.Dims(); rows != b.Size || cols != b.cols() {
		return fmt.Errorf("the cost C is %d×%d, and must be %d×%d", rows, cols, b.Size, b.cols())
	}
	return nil
}

// readC writes the block's C into dst.
func (b Block) readC(dst []float64) {
	if b.C == nil {
		return
	}
	for i := range b.Size {
		if b.Cone != PSD {
			dst[i] = b.C.At(i, 0)
			continue
		}
		for j := i; j < b.Size; j++ {
			dst[i*b.Size+j] = b.C.At(i, j)
			dst[j*b.Size+i] = dst[i*b.Size+j]
		}
	}
}

// footprint is how many numbers the solver allocates: the Schur matrix, and the copies of each block.
func (p Problem) footprint() float64 {
	const copies = 22 // 14 points of the space, 6 in a PSD cone, and 2 of scratch
	m := float64(len(p.B))
	numbers := m * (m + copies)
	for _, block := range p.Blocks {
		numbers += copies * float64(block.Size) * float64(block.cols())
	}
	return numbers
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
