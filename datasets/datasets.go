package datasets

import (
	"io"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
)

// An Error is a fault in an input file, with its place, cause and cure.
type Error = table.Error

// A Format is a layout of distances in a table.
type Format string

// The formats. With Auto, a name that ends in .nmr or else the table's contents decide.
const (
	Auto           Format = ""
	PairList       Format = "pairs"
	PlainMatrix    Format = "matrix"
	LabelledMatrix Format = "labelled-matrix"
	MDJeep         Format = "nmr"
	PHYLIP         Format = "phylip"
)

// Formats lists the formats that can be asked for by name.
func Formats() []Format { return []Format{PairList, PlainMatrix, LabelledMatrix, MDJeep, PHYLIP} }

// Options adjust reading. The zero value works.
type Options struct {
	Format Format
	// Missing is one more number or word that marks a missing distance.
	Missing string
	// RawIDs keeps the apostrophe that [Table.WriteCSV] puts before an id such as =A1.
	RawIDs bool
	// Delimiter is the character between cells, where a space stands for any run of them. Decimal is
	// the decimal mark, '.' or ','. By default the contents decide both.
	Delimiter, Decimal byte
	// Sheet names the sheet of a workbook that has several, or the key of a table in a JSON object.
	Sheet string
	// Columns says what a pair list's columns are: in order, as in "a,b,-,distance", or by header or
	// number, as in "a=Tag,b=Anchor,distance=5".
	Columns string
}

// Distances are measurements between named points.
type Distances struct {
	// IDs names the points, in the order that the file first mentions them.
	IDs []string
	// Pairs is in the file's order and orientation. The Weight is 1 unless the file gives one.
	Pairs []edm.Pair
	// Bounds is nil, or has an entry for each pair. A pair with only bounds has the Distance NaN and
	// the Weight 0.
	Bounds []edm.Bound
	// Times is nil, or has the time of each pair: the number in its time column, or a date's seconds since 1970.
	Times []float64
	// Heights is nil, or has for each pair how far above its two marks the instrument and the target stood.
	Heights [][2]float64
	// Molecular says that the points are a molecule's. Atoms is nil, or has the names of each.
	Molecular bool
	Atoms     []structure.Atom
	// Weighted says that the file gave sigmas, or weights other than 0, 1 and +Inf, which are a mask.
	Weighted bool
	// Labelled says that the file gave the IDs; if not, they are 1 to n.
	Labelled bool
	// Matrix says that the file was a matrix, and not a pair list.
	Matrix bool
	// BothTriangles says that a matrix was not symmetric, so that each cell is a pair of its own.
	BothTriangles bool
	// Unit is that of the distances, if the header gives one.
	Unit Unit
	// Layout says in a few words how the file was read.
	Layout   string
	Warnings []string
}

// ReadDistances reads a pair list or a matrix. The name is for messages.
func ReadDistances(r io.Reader, name string, options Options) (*Distances, error) {
	if options.Format == MDJeep || options.Format == Auto && strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".nmr") {
		if options.Missing != "" {
			return nil, &Error{File: name, Problem: "an MD-jeep list has only bounds, so no distance can be missing; drop --missing"}
		}
		return readMDJeep(r, name)
	}
	if structure.IsFile(name) && options.Format == Auto {
		return nil, &Error{File: name, Problem: "a structure has positions, and no distances to solve; make some with edmc generate molecule --from FILE"}
	}
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	d, err := readPairsOrMatrix(s)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(d.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }) && !slices.ContainsFunc(d.Bounds, edm.Bound.Binds) {
		return nil, s.Fault(0, 0, "there is no distance to work from; give at least one, with a weight above 0")
	}
	d.Warnings = append(d.Warnings, warnOfTwins(name, d.IDs)...)
	d.recogniseAtoms()
	return d, nil
}

// readPairsOrMatrix decides between a pair list and a matrix. A matrix must pass stricter tests, so it goes first.
func readPairsOrMatrix(s source) (*Distances, error) {
	switch {
	case s.Shape >= table.Vector && (s.Format == PairList || s.Columns != ""):
		return nil, s.Fault(0, 0, "this file declares a matrix; drop --format pairs and --columns")
	case s.Shape == table.Triples:
		return readSparseMatrix(s)
	case s.Format == PairList || s.Columns != "":
		return readPairList(s)
	case s.Format == Auto && s.Shape < table.Vector && s.WithoutBlankRows().Len() > s.Widest()+3*mostTitles && looksLikePairs(s): // too tall for a matrix
		return readPairList(s)
	}
	d, err := readDistanceMatrix(s)
	if err != nil && s.Format == Auto && s.Shape < table.Vector && looksLikePairs(s) {
		return readPairList(s)
	}
	return d, err
}

// recogniseAtoms fills in the atoms, if every id is an atom's.
func (d *Distances) recogniseAtoms() {
	var atoms []structure.Atom
	for _, id := range d.IDs {
		a, ok := structure.ParseID(id)
		if !ok {
			return
		}
		atoms = append(atoms, a)
	}
	d.Atoms, d.Molecular = atoms, true
}
