package sdpa

import (
	"bufio"
	"compress/gzip"
	"io"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// Read reads a problem in the SDPA sparse format, which may be compressed with gzip. A diagonal
// block becomes a Nonnegative one, and each C is a sparse [mat.NonZeroDoer] or nil. The name is for
// messages, and the error is a [*datasets.Error].
func Read(r io.Reader, name string) (sdpcore.Problem, error) {
	var records []record
	if whole, ok := r.(interface{ Len() int }); ok { // spares most of the growing
		const shortLine = 15
		records = make([]record, 0, whole.Len()/shortLine)
	}
	text, err := decompressed(r)
	if err != nil {
		return sdpcore.Problem{}, &table.Error{File: name, Problem: "this is not a whole gzip file; compress it again"}
	}
	file := &reader{scanner: newScanner(text, name), records: records}
	for _, stage := range []func() error{file.readHeader, file.readEntries, file.refuseRepeats} {
		if err := stage(); err != nil {
			return sdpcore.Problem{}, err
		}
	}
	file.distribute()
	return file.Problem, nil
}

func decompressed(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" { // a failure shows at the next read
		return gzip.NewReader(buffered)
	}
	return buffered, nil
}

// A reader allocates only for what it has read, and never for a size that the file merely declares.
type reader struct {
	*scanner
	sdpcore.Problem
	records []record
}

func (r *reader) readHeader() error {
	constraints, err := r.count("constraints", 0)
	if err != nil {
		return err
	}
	blocks, err := r.count("blocks", 1)
	if err != nil {
		return err
	}
	if err := r.readSizes(blocks); err != nil {
		return err
	}
	return r.readRightSide(constraints)
}

func (r *reader) endsBefore(what string) error {
	return r.fault("the file ends before %s; it seems cut short, so copy or write it again", what)
}

func (r *reader) count(noun string, least int) (int, error) {
	if !r.nextLine() {
		return 0, r.endsBefore("the number of " + noun)
	}
	word := r.word()
	n, ok := parseWhole(word)
	switch {
	case !ok:
		return 0, r.fault("an SDPA sparse file has the number of %s here, and this has %s; correct it, or start a comment with *", noun, quote(word))
	case n < least:
		return 0, r.fault("the number of %s is %s; a problem needs at least %d", noun, quote(word), least)
	case n == math.MaxInt32 || memory.Check("", float64(n)) != nil:
		return 0, r.fault("the number of %s is %s, which is more than the memory can hold; correct it", noun, quote(word))
	}
	return n, nil
}

func (r *reader) readSizes(blocks int) error {
	if !r.nextLine() {
		return r.endsBefore("the block sizes")
	}
	for numbers := 0.0; len(r.Blocks) < blocks; {
		if !r.hasWord() {
			return r.fault("the number of blocks is %d, but the sizes end after %d; put a size for each block on this line", blocks, len(r.Blocks))
		}
		word := r.word()
		size, ok := parseWhole(word)
		if !ok || size == 0 {
			return r.fault("the size of block %d of %d is %s; write a whole number other than 0, negative for a diagonal block", len(r.Blocks)+1, blocks, quote(word))
		}
		block := sdpcore.Block{Cone: sdpcore.PSD, Size: size}
		if size < 0 {
			block = sdpcore.Block{Cone: sdpcore.Nonnegative, Size: -size}
		}
		if block.Size == math.MaxInt32 {
			return r.fault("block %d has the size %s, which is more than the memory can hold; correct it", len(r.Blocks)+1, quote(word))
		}
		numbers += float64(block.Size) * float64(width(block))
		if err := memory.Check("X alone", numbers); err != nil {
			return r.fault("block %d has the size %s, so that %v; correct the size, or use a larger machine", len(r.Blocks)+1, quote(word), err)
		}
		r.Blocks = append(r.Blocks, block)
	}
	return nil
}

func (r *reader) readRightSide(constraints int) error {
	for r.rest = nil; len(r.B) < constraints; {
		if !r.hasWord() && !r.nextLine() {
			return r.fault("the file ends after %d of the right-hand side's %d numbers; correct the number of constraints or, if the file is cut short, copy it again", len(r.B), constraints)
		}
		value, err := r.number("right-hand side")
		if err != nil {
			return err
		}
		r.B = append(r.B, value)
	}
	if _, more := parseNumber(r.word()); more {
		return r.fault("the right-hand side's %d numbers end in the middle of this line; give it one number for each constraint", constraints)
	}
	return nil
}

func (r *reader) readEntries() error {
	for r.nextLine() {
		e, err := r.entry()
		if err != nil {
			return err
		}
		if len(r.records) == cap(r.records) { // append's own steps would copy four times as much
			r.records = slices.Grow(r.records, max(len(r.records), 64))
		}
		if e.value != 0 {
			r.records = append(r.records, e)
		}
	}
	if r.extension != nil {
		return r.extension
	}
	if r.lines.Err() != nil || len(r.records) == 0 {
		return r.endsBefore("any entry that is not zero")
	}
	return nil
}

const entryForm = "an entry has five numbers: matrix, block, row, column and value"

func (r *reader) entry() (e record, err error) {
	if e.matrix, err = r.index("matrix", 0, len(r.B)); err != nil {
		return e, err
	}
	if e.block, err = r.index("block", 1, len(r.Blocks)); err != nil {
		return e, err
	}
	block := &r.Blocks[e.block]
	if e.row, err = r.index("row", 1, block.Size); err != nil {
		return e, err
	}
	if e.col, err = r.index("column", 1, block.Size); err != nil {
		return e, err
	}
	if e.value, err = r.number("value"); err != nil {
		return e, err
	}
	switch {
	case r.hasWord():
		return e, r.fault("%s follows the value, but %s; give each entry a line, and start a comment with *", quote(r.word()), entryForm)
	case block.Cone == sdpcore.Nonnegative && e.row != e.col && e.value != 0:
		return e, r.fault("row %d, column %d is off the diagonal, but the negative size of block %d makes it diagonal; correct the entry, or make the size positive",
			e.row+1, e.col+1, e.block+1)
	}
	e.row, e.col, e.line, e.mirrored = min(e.row, e.col), max(e.row, e.col), int32(r.line), e.row > e.col
	return e, nil
}

// index reads one of an entry's first four numbers, and counts it from 0.
func (r *reader) index(what string, first, last int) (int32, error) {
	word := r.word()
	k, ok := parseWhole(word)
	switch {
	case !ok:
		return 0, r.fault("the %s %s is not a whole number, and %s; correct it, or start a comment with *", what, quote(word), entryForm)
	case !r.hasWord():
		return 0, r.fault("the line ends after the %s, but %s; complete it or, if the file is cut short, copy it again", what, entryForm)
	case k < first || k > last:
		return 0, r.fault("the %s is %s, but the header allows only %d to %d; correct the entry, or the header", what, quote(word), first, last)
	}
	return int32(k - first), nil
}

// refuseRepeats sorts the records. Solvers differ on whether a repeat adds or replaces, so neither is safe.
func (r *reader) refuseRepeats() error {
	sortRecords(r.records)
	for k, e := range r.records[1:] {
		earlier := r.records[k]
		if earlier.cell != e.cell {
			continue
		}
		r.line = int(e.line)
		if e.mirrored != earlier.mirrored {
			return r.fault("this entry of matrix %d, block %d is the mirror image of that on line %d (row %d, column %d); the matrices are symmetric, so keep only one of the two",
				e.matrix, e.block+1, earlier.line, e.row+1, e.col+1)
		}
		return r.fault("this entry repeats that on line %d (matrix %d, block %d, row %d, column %d); keep one, or write their sum",
			earlier.line, e.matrix, e.block+1, e.row+1, e.col+1)
	}
	return nil
}

// distribute hands the sorted records to their blocks.
func (r *reader) distribute() {
	type counts struct{ c, a int }
	sizes := make([]counts, len(r.Blocks))
	for _, e := range r.records {
		if e.matrix == 0 {
			sizes[e.block].c++
		} else {
			sizes[e.block].a++
		}
	}
	rest, operators := r.records, make([]sdpcore.Sparse, len(r.Blocks))
	for k, size := range sizes {
		if block := &r.Blocks[k]; size.c > 0 {
			block.C = &cost{rows: block.Size, cols: width(*block), records: rest[:size.c]}
		}
		rest, operators[k] = rest[size.c:], make(sdpcore.Sparse, 0, size.a)
	}
	for _, e := range rest {
		if r.Blocks[e.block].Cone != sdpcore.PSD {
			e.col = 0
		}
		operators[e.block] = append(operators[e.block], sdpcore.Entry{Variable: int(e.matrix) - 1, Row: int(e.row), Col: int(e.col), Value: e.value})
	}
	for k, a := range operators {
		r.Blocks[k].A = a
	}
}

// width is how many columns the block's C and X have.
func width(b sdpcore.Block) int {
	if b.Cone == sdpcore.PSD {
		return b.Size
	}
	return 1
}
