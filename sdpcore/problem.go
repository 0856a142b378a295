package sdpcore

import (
	"fmt"
	"iter"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Problem is a primal-dual pair, as the package comment states it.
type Problem struct {
	// B has one entry for each variable of Y. There may be none.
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
	// A sparse C should be a [mat.NonZeroDoer].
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

// An Operator is a block's share of the linear map A: a [Sparse], a [RankOne] or [Maps].
type Operator interface {
	// check holds the operator against its block and the number of variables.
	check(block Block, variables int) error
	// bind prepares it for the iteration.
	bind(block Block, variables int) operator
	entries() iter.Seq[Entry]
}

// Entries yields the block's operator as if it were [Sparse].
func (b Block) Entries() iter.Seq[Entry] { return b.A.entries() }

// cols is the width of the block's values.
func (b Block) cols() int {
	if b.Cone == PSD {
		return b.Size
	}
	return 1
}

func (p Problem) validate() error {
	switch {
	case len(p.Blocks) == 0:
		return invalid.New("a problem needs a block")
	case !finite(p.B...) || !finite(p.Start...):
		return invalid.New("an entry of B or Start is not finite")
	case p.Start != nil && len(p.Start) != len(p.B):
		return invalid.Errorf("there are %d entries in B, but %d in Start", len(p.B), len(p.Start))
	}
	for k, block := range p.Blocks {
		if err := block.validate(len(p.B)); err != nil {
			return fmt.Errorf("block %d: %w", k, err)
		}
	}
	return nil
}

func (b Block) validate(variables int) error {
	switch {
	case b.Cone < PSD || b.Cone > SecondOrder:
		return invalid.Errorf("unknown cone %d", b.Cone)
	case b.Size < 1:
		return invalid.Errorf("size %d is not positive", b.Size)
	case b.A == nil || reflect.ValueOf(b.A).Kind() == reflect.Pointer && reflect.ValueOf(b.A).IsNil():
		return invalid.New("the operator A is nil")
	case linalg.Absent(b.C):
		return b.A.check(b, variables)
	}
	if rows, cols := b.C.Dims(); rows != b.Size || cols != b.cols() {
		return invalid.Errorf("the cost C is %d×%d, and must be %d×%d", rows, cols, b.Size, b.cols())
	}
	return b.A.check(b, variables)
}

// eachCost visits the entries of C that are read and are not zero.
func (b Block) eachCost(visit func(i, j int, v float64)) {
	read := func(i, j int, v float64) {
		if v != 0 && (i <= j || b.Cone != PSD) {
			visit(i, j, v)
		}
	}
	switch c := linalg.OrNil(b.C).(type) {
	case nil:
	case mat.NonZeroDoer:
		c.DoNonZero(read)
	default:
		for i := range b.Size {
			for j := i % b.cols(); j < b.cols(); j++ {
				read(i, j, c.At(i, j))
			}
		}
	}
}

// length is how many numbers X has.
func (p Problem) length() (numbers float64) {
	for _, block := range p.Blocks {
		numbers += float64(block.Size) * float64(block.cols())
	}
	return numbers
}

// footprint is how many numbers the iteration holds: the Schur matrix, and the copies of each block.
func (p Problem) footprint(sparse *schurPattern) float64 {
	const copies = 24 // 14 points of the space, 7 in a PSD cone, and 3 of scratch
	m := float64(len(p.B))
	matrix := m * m
	if sparse != nil {
		matrix = sparse.footprint()
	}
	return matrix + copies*(m+p.length())
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
