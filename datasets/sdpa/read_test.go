package sdpa

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/sdpcore"
)

const (
	header = "2\n2\n2 -2\n1 0.5\n"
	plain  = header + "0 1 1 2 3\n0 2 2 2 -4\n1 1 1 1 1\n1 2 1 1 250\n2 1 1 2 0.5\n"
)

// rewritten is the file as Write spells it, which is the same for equal problems.
func rewritten(t testing.TB, file string) string {
	t.Helper()
	p, err := Read(strings.NewReader(file), "f")
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := Write(&text, p, ""); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func compressed(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a buffer takes everything
	_ = w.Close()
	return packed.String()
}

func edited(oldAndNew ...string) string { return strings.NewReplacer(oldAndNew...).Replace(plain) }

var dialects = map[string]string{
	"plain":             plain,
	"comments":          "\"one\n* two\n  # three\n" + edited("1 1 1 1 1\n", "* four\n1 1 1 1 1 # five\n", "1 0.5\n", "\"six\n1 0.5 * seven\n"),
	"empty sections":    "* integer data\n" + plain + "* 3 entries of A\n*INTEGER\n*RANK1\n",
	"blank lines":       "\n" + edited("\n", "\n \t\n"),
	"labels":            edited(header, "2 = mDIM\n2=nBLOCK\n2 -2 = bLOCKsTRUCT 7\n1 0.5 costs\n"),
	"punctuation":       edited(header, "2\n2\n(2, -2)\n{1,0.5}\n", "0 1 1 2 3", "0,1,1,2,3"),
	"wrapped":           edited("\n1 0.5\n", "\n{\n1,\n* between\n0.5\n}\n"),
	"lower triangle":    edited("0 1 1 2", "0 1 2 1"),
	"any order":         edited("0 1 1 2 3\n", "") + "0 1 1 2 3\n",
	"zeros":             plain + "1 1 2 2 0\n1 1 1 1 -0.0\n1 2 1 2 0\n",
	"plus":              edited("2 -2", "+2 -2", "1 2 1 1 250", "+1 +2 1 1 +2.5e+02"),
	"Fortran":           edited("250", "2.5D+02", "0.5", "5d-1"),
	"indices as floats": edited("0 1 1 2", "0.0 1.0e+00 1. 2.000"),
	"old Macintosh":     edited("\n", "\r"),
	"Windows":           "\ufeff" + edited("\n", "\r\n"),
	"no last newline":   strings.TrimSpace(plain),
	"a long line":       edited("2 -2", "2"+strings.Repeat(" ", 1<<17)+"-2"),
	"gzip":              compressed(plain),
}

func TestDialectsGiveOneProblem(t *testing.T) {
	for name, file := range dialects {
		t.Run(name, func(t *testing.T) {
			if got := rewritten(t, file); got != plain {
				t.Errorf("got\n%s", got)
			}
		})
	}
}

func TestCostIsNegatedAndSparse(t *testing.T) {
	p, err := Read(strings.NewReader(plain), "f")
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range []*mat.Dense{mat.NewDense(2, 2, []float64{0, -3, -3, 0}), mat.NewDense(2, 1, []float64{0, 4})} {
		visited := mat.NewDense(2, width(p.Blocks[k]), nil)
		p.Blocks[k].C.(mat.NonZeroDoer).DoNonZero(visited.Set)
		if !mat.Equal(p.Blocks[k].C, want) || !mat.Equal(p.Blocks[k].C.T(), want.T()) || !mat.Equal(visited, want) {
			t.Errorf("block %d has the cost\n%v", k, mat.Formatted(p.Blocks[k].C))
		}
	}
	if p.Blocks[0].Cone != sdpcore.PSD || p.Blocks[1].Cone != sdpcore.Nonnegative {
		t.Errorf("the blocks are %+v", p.Blocks)
	}
}

func TestAConstraintMayHaveNoEntry(t *testing.T) {
	if file := header + "1 1 1 1 1\n"; rewritten(t, file) != file {
		t.Error(rewritten(t, file))
	}
}

const unconstrained = "0\n1\n2\n\n0 1 1 1 -1\n"

func TestAProblemMayHaveNoConstraint(t *testing.T) {
	for _, rightSide := range []string{"\n\n", "\n", "\n{}\n"} {
		if got := rewritten(t, strings.Replace(unconstrained, "\n\n", rightSide, 1)); got != unconstrained {
			t.Errorf("%q: got\n%s", rightSide, got)
		}
	}
}

var refusals = []struct {
	file string
	line int
	want string
}{
	{"", 0, "ends before the number of constraints"},
	{"a,b,distance\n", 1, `number of constraints here, and this has "a"`},
	{"-1\n1\n1\n", 1, "at least 0"},
	{"1\n0\n1\n", 2, "at least 1"},
	{plain + "*INTEGER\n*1\n", 10, "integer variables"},
	{plain + "* integer*\r\n* a remark\r\n* 2\r\n*RANK1\r\n*1", 10, "integer variables"},
	{plain + "*INTEGER\n*RANK1\n*1\n", 11, "rank one"},
	{"*INTEGER\n*1\n" + plain, 1, "integer variables"},
	{"1e18\n1\n1\n", 1, "more than the memory"},
	{"1\n99999999999999999999\n1\n", 2, "more than the memory"},
	{"1\n1\n", 2, "ends before the block sizes"},
	{"1\n2\n3\n1\n", 3, "sizes end after 1"},
	{"1\n2\n3 0\n1\n", 3, "size of block 2"},
	{"1\n1\n2.5\n1\n", 3, "size of block 1"},
	{"1\n1\n1000000000\n1\n", 3, "X alone needs about"},
	{"1\n1\n-1e12\n1\n", 3, "more than the memory"},
	{"3\n1\n2\n1 2", 4, "after 2 of the right-hand side's 3"},
	{"2\n1\n2\n1\n0 1 1 1 1\n", 5, "end in the middle"},
	{"1\n1\n2\nNaN\n", 4, "not finite"},
	{header, 4, "cut short"},
	{header + "0 1 1", 5, "ends after the row"},
	{header + "0 1 1 1\n", 5, "ends after the column"},
	{header + "0 1 1 1 1e", 5, "not a number"},
	{header + "0 1 1 1 -inf\n", 5, "not finite"},
	{header + "0 1 1 1 1D999\n", 5, "not finite"},
	{header + "0 1 1 1 1,5\n", 5, `"5" follows the value`},
	{header + "0 1 1.5 1 1\n", 5, "not a whole number"},
	{header + "3 1 1 1 1\n", 5, `matrix is "3", but the header allows only 0 to 2`},
	{header + "1 0 1 1 1\n", 5, `block is "0"`},
	{header + "1 1 -1 1 1\n", 5, `row is "-1"`},
	{header + "1 1 1 4294967297 1\n", 5, "column is"},
	{header + "1 2 2 1 1\n", 5, "off the diagonal"},
	{plain + "\n1 1 1 1 7\n", 11, "repeats that on line 7"},
	{plain + "0 1 2 1 3\n", 10, "mirror image of that on line 5"},
	{"\x1f\x8b", 0, "gzip"},
	{strings.TrimSuffix(compressed(plain), "\x00"), 9, "cannot be read"},
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range refusals {
		_, err := Read(strings.NewReader(c.file), "f")
		if fault, ok := errors.AsType[*datasets.Error](err); !ok || fault.File != "f" || fault.Line != c.line || !strings.Contains(fault.Problem, c.want) {
			t.Errorf("%q: got %v, want line %d and %q", c.file, err, c.line, c.want)
		}
	}
}

func TestAFailedReadIsNoEndOfFile(t *testing.T) {
	_, err := Read(io.MultiReader(strings.NewReader(plain), iotest.ErrReader(io.ErrClosedPipe)), "f")
	if err == nil || !strings.Contains(err.Error(), io.ErrClosedPipe.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestLinesCostNoAllocation(t *testing.T) {
	file := []byte("1\n1\n-10000\n1\n")
	for i := range int32(10_000) {
		file = appendEntry(file, cell{1, 0, i, i}, -1/float64(i+7))
	}
	allocations := testing.AllocsPerRun(1, func() {
		if _, err := Read(bytes.NewReader(file), "f"); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 100 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range dialects {
		if len(file) < 1000 {
			f.Add(file)
		}
	}
	f.Add(unconstrained)
	for _, c := range refusals {
		f.Add(c.file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		if _, err := Read(strings.NewReader(file), "f"); err != nil {
			if _, placed := errors.AsType[*datasets.Error](err); !placed {
				t.Fatalf("an error without a place: %v", err)
			}
		} else if once := rewritten(t, file); rewritten(t, once) != once {
			t.Fatalf("this does not read back:\n%s", once)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"theta5", "thetaG11", "control7", "gpp500-3"} {
		b.Run(name, func(b *testing.B) {
			packed, err := os.ReadFile("../../../shared/data/sdplib/" + name + ".dat-s.gz")
			if err != nil {
				b.Skip(err)
			}
			stream, _ := decompressed(bytes.NewReader(packed))
			file, _ := io.ReadAll(stream) // Read refuses what is left of a broken file
			for b.Loop() {
				if _, err := Read(bytes.NewReader(file), name); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
