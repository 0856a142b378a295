package complete

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/psd"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
)

// read takes the matrix from the main input, and returns that input's name.
func (c *repair) read(ctx context.Context, path string, correlation bool) (string, error) {
	content, name, options, err := c.OpenTable(ctx, "matrix", path)
	if err != nil {
		return "", err
	}
	if c.Observations {
		return name, c.readObservations(content, name, options, correlation)
	}
	if c.given, err = datasets.ReadSymmetric(content, name, options); err != nil {
		return "", err
	}
	c.Result.Warnings = append(c.Result.Warnings, c.given.Warnings...)
	if w := c.given.Weights; w != nil {
		for k, v := range w.RawSymmetric().Data {
			w.RawSymmetric().Data[k] = math.Sqrt(v)
		}
		c.counts = w
	}
	if correlation {
		err = c.checkDiagonal()
	}
	return name, err
}

func (c *repair) readObservations(content io.Reader, name string, options datasets.Options, correlation bool) error {
	t, err := datasets.ReadObservations(content, name, options)
	if err != nil {
		return err
	} else if len(t.Rows) < 2 {
		return t.Fault(0, -1, "one observation has no variance; give each observation a row, and each variable a column")
	}
	c.Result.Warnings = append(c.Result.Warnings, t.Warnings...)
	p, err := psd.FromObservations(t.Values, correlation)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	number := indices.Numbering(t.Columns)
	for j, id := range t.Columns {
		if number[id] != j {
			return t.Fault(-1, j, fmt.Sprintf("the name %s comes again further right; give each variable its own", text.Plain(id)))
		} else if v := p.Values.At(j, j); math.IsNaN(v) || v == 0 && c.KeepVariances {
			return t.Fault(0, j, fmt.Sprintf("the variable %s has too few values, or only equal ones, so nothing tells how it goes with the others; remove its column", text.Plain(id)))
		}
	}
	c.given = &datasets.Symmetric{Matrix: datasets.Matrix{IDs: t.Columns, Labelled: t.ColumnsLabelled, Values: mat.DenseCopyOf(p.Values)}, Layout: t.Layout}
	if c.counts = p.Weights; c.counts != nil {
		c.given.Layout += ", with gaps, so that each entry weighs by the rows that it comes from"
	}
	return nil
}

// A secondInput is a file's text, for readers to try in turn.
type secondInput struct {
	text, name string
	options    datasets.Options
}

func (c *repair) open(ctx context.Context, role, path string) (in secondInput, err error) {
	content, name, options, err := c.OpenTable(ctx, role, path)
	if err != nil {
		return in, err
	}
	raw, _ := io.ReadAll(content) // it is in memory
	return secondInput{string(raw), name, options}, nil
}

// readWeights returns nil without --weights. One weight for each variable gives H = √(wᵢ·wⱼ), which is the norm of W^½·(A − P)·W^½.
func (c *repair) readWeights(ctx context.Context) (*cells, error) {
	if c.Weights == "" {
		return nil, nil
	}
	in, err := c.open(ctx, "weights", c.Weights)
	if err != nil {
		return nil, err
	}
	weights, asVector := datasets.ReadVariableWeights(strings.NewReader(in.text), in.name, c.given.IDs, in.options)
	if weights == nil && asVector == nil || len(c.given.IDs) <= 2 { // then a matrix can look like a column with labels
		if h, err := parseCells(strings.NewReader(in.text), in.name, in.options, c.given.IDs, true); err == nil || weights == nil {
			return h, err
		}
	} else if asVector != nil {
		return nil, asVector
	}
	c.Note("Read", fmt.Sprintf("%s as one weight for each variable", in.name))
	return cellsOf(c.given.IDs, func(i, j int) float64 { return math.Sqrt(weights[i]) * math.Sqrt(weights[j]) }), nil
}

// readFixed returns nil without --fixed. The file is a matrix of marks, or else lists the labels of blocks.
func (c *repair) readFixed(ctx context.Context) (*cells, error) {
	if c.Fixed == "" {
		return nil, nil
	}
	in, err := c.open(ctx, "fixed", c.Fixed)
	if err != nil {
		return nil, err
	}
	marks, asMatrix := parseCells(strings.NewReader(in.text), in.name, in.options, c.given.IDs, true)
	if asMatrix == nil {
		return marks, nil
	}
	blocks, asLabels := datasets.ReadBlocks(strings.NewReader(in.text), in.name, c.given.IDs, in.options)
	if asLabels != nil || slices.ContainsFunc(blocks, func(rows []int) bool { return len(slices.Compact(slices.Sorted(slices.Values(rows)))) < len(rows) }) {
		if asLabels != nil && !strings.ContainsAny(in.text, "01") { // then it cannot be meant as marks
			return nil, asLabels
		}
		return nil, asMatrix
	}
	marks = cellsOf(c.given.IDs, func(int, int) float64 { return 0 })
	for _, rows := range blocks {
		for _, i := range rows {
			for _, j := range rows {
				if !math.IsNaN(c.given.Values.At(i, j)) {
					marks.Values.Set(i, j, 1)
				}
			}
		}
	}
	c.Note("Read", fmt.Sprintf("%s as the labels of %s", in.name, text.Count(len(blocks), "fixed block")))
	return marks, nil
}

// readLimit takes the value of --lower or --upper, and returns nil if there is none.
func (c *repair) readLimit(ctx context.Context, flag, value string) (mat.Symmetric, error) {
	n := len(c.given.IDs)
	if number, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(number) {
		return mat.NewSymDense(n, slices.Repeat([]float64{number}, n*n)), c.checkLimit(flag, number)
	} else if value == "" {
		return nil, nil
	} else if _, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64); err == nil {
		return nil, fmt.Errorf("--%s is %s; write a number with a decimal point, or a file's name", flag, value)
	}
	content, name, options, err := c.OpenTable(ctx, flag, value)
	if err != nil {
		return nil, err
	}
	m, err := datasets.ReadSymmetric(content, name, options)
	if err != nil {
		return nil, err
	} else if m.Imag != nil || !m.Labelled && len(m.IDs) != n {
		return nil, m.Fault(0, 0, fmt.Sprintf("--%s needs real numbers: one for all entries, a matrix of %d rows, or a matrix or a pair list with the input's labels", flag, n))
	}
	c.Result.Warnings = append(c.Result.Warnings, m.Warnings...)
	limits, number, rows := mat.NewSymDense(n, slices.Repeat([]float64{math.NaN()}, n*n)), indices.Numbering(c.given.IDs), make([]int, len(m.IDs))
	for k, id := range m.IDs {
		v, known := number[id]
		if rows[k] = v; !m.Labelled {
			rows[k] = k
		} else if !known {
			return nil, m.Fault(k, -1, fmt.Sprintf("the input has no row labelled %s; use its labels, which are %s", text.Plain(id), text.List(c.given.IDs)))
		}
		for l := range k {
			if err := c.checkLimit(flag, m.Values.At(k, l)); err != nil {
				return nil, m.Fault(k, l, err.Error())
			}
			limits.SetSym(rows[k], rows[l], m.Values.At(k, l))
		}
	}
	return limits, nil
}

// checkLimit refuses one that can only be in percent, or of a covariance.
func (c *repair) checkLimit(flag string, limit float64) error {
	if c.Command == config.CompleteCorrelation && math.Abs(limit) > 1 && !math.IsInf(limit, 0) {
		return fmt.Errorf("--%s has %g, but a correlation is from −1 to 1; give a limit in that range, even if the input is in percent", flag, limit)
	}
	return nil
}

// checkStructure refuses what the input rules out, with the flag that is at fault.
func (c *repair) checkStructure(name string) error {
	n, columns := len(c.given.IDs), max(c.Rank, c.Factors)
	switch {
	case c.given.Imag != nil && (columns > 0 || c.Lower+c.Upper != ""):
		return fmt.Errorf("%s has complex entries, and --lower, --upper, --rank and --factors are for real ones; drop them", name)
	case columns > n:
		return fmt.Errorf("%s has %s, so --rank or --factors cannot be %d; choose fewer", name, text.Count(n, "row"), columns)
	}
	for i := 0; i < n && columns > 0; i++ {
		for j := range i {
			if math.IsInf(c.weight(j, i), 1) {
				return fmt.Errorf("the entry of %s with %s is fixed, but whether a matrix of low rank can have given entries is beyond any fast method; give it a large weight, or drop --rank or --factors", text.Plain(c.given.IDs[j]), text.Plain(c.given.IDs[i]))
			}
		}
	}
	return nil
}

// explain gives the library's refusals the input's labels and a cure.
func (c *repair) explain(name string, err error) error {
	if fault, is := errors.AsType[*psd.LimitError](err); is {
		cause := "cross"
		if fault.Lower <= fault.Upper {
			cause = fmt.Sprintf("exclude its fixed value %g", c.given.Values.At(fault.I, fault.J))
		}
		return fmt.Errorf("for %s with %s, the limits %g and %g %s; correct --lower or --upper", text.Plain(c.given.IDs[fault.I]), text.Plain(c.given.IDs[fault.J]), fault.Lower, fault.Upper, cause)
	} else if fault, is := errors.AsType[*psd.VarianceError](err); is {
		return c.given.Fault(fault.Row, fault.Row, fmt.Sprintf("the variance of %s is not positive, so it has no correlations; correct it, or drop --keep-variances", text.Plain(c.given.IDs[fault.Row])))
	} else if errors.Is(err, psd.ErrUnlikeVariances) {
		return fmt.Errorf("%s: the variances differ over a hundredfold, and with limits the small rows could not be fitted accurately; add --keep-variances, or use units that make the variances alike", name)
	}
	return fmt.Errorf("%s: %w", name, err)
}
