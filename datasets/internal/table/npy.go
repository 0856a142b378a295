package table

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const npyMark = "\x93NUMPY"

var (
	npyType  = regexp.MustCompile(`'descr':\s*'([<>|=])(b1|[iu][1248]|f[248]|c8|c16)'`)
	npyShape = regexp.MustCompile(`'shape':\s*\((?:(\d+)L?,\s*(?:(\d+)L?,?\s*)?)?\)`)
	npyOrder = regexp.MustCompile(`'fortran_order':\s*True`)
)

// readNPY reads a NumPy array of up to two dimensions.
func readNPY(t *Table, content string) error {
	header, data, ok := cutNPY(content)
	if !ok {
		return t.Fault(0, 0, "this .npy file is cut short; copy it again")
	}
	kind, shape := npyType.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if kind == nil || shape == nil {
		return t.Fault(0, 0, fmt.Sprintf("this array is no table of numbers; save one of two dimensions, with astype(float). Its header is %q", strings.TrimSpace(header[:min(len(header), 100)])))
	}
	size, _ := strconv.Atoi(kind[2][1:])
	rows, _ := strconv.ParseFloat(cmp.Or(shape[1], "1"), 64)
	cols, _ := strconv.ParseFloat(cmp.Or(shape[2], "1"), 64)
	if rows*cols*float64(size) != float64(len(data)) || len(data) == 0 {
		return t.Fault(0, 0, fmt.Sprintf("the header declares %.0f×%.0f numbers, but the file has %d; save it again", rows, cols, len(data)/size))
	}
	at := func(k int) string { return npyCell(data[k*size:][:size], kind[2][0], kind[1] == ">") }
	m, n := int(rows), int(cols)
	switch t.Form, t.decimal.given = append(t.Form, "a NumPy array"), '.'; {
	case shape[2] == "":
		fillGrid(t, Vector, m, 1, countFromOne, func(i, _ int) string { return at(i) })
	case npyOrder.MatchString(header):
		fillGrid(t, Bare, m, n, countFromOne, func(i, j int) string { return at(j*m + i) })
	default:
		fillGrid(t, Bare, m, n, countFromOne, func(i, j int) string { return at(i*n + j) })
	}
	return nil
}

// Unfolded turns a Vector into the upper triangle that it lists, as SciPy's pdist does. Any other table stays as it is.
func (t *Table) Unfolded() (*Table, error) {
	if t.Shape != Vector {
		return t, nil
	}
	n, upper := int(math.Ceil(math.Sqrt(2*float64(t.Len())))), triangle{upper: true}
	if upper.before(n, n) != t.Len() {
		return nil, t.Fault(0, 0, fmt.Sprintf("this array has one dimension, and its %d numbers make no triangle; save a square one", t.Len()))
	}
	square := &Table{File: t.File, Form: t.Form, decimal: t.decimal}
	fillTriangle(square, n, upper, countFromOne, func(k int) string { return t.cell(k, 0) })
	return square, nil
}

func countFromOne(i int) int { return i + 1 }

func cutNPY(content string) (header, data string, ok bool) {
	const longestPrefix = 12
	if len(content) < longestPrefix {
		return "", "", false
	}
	start, length := 10, int(binary.LittleEndian.Uint16([]byte(content[8:10])))
	if content[6] > 1 {
		start, length = 12, int(binary.LittleEndian.Uint32([]byte(content[8:12])))
	}
	if length < 0 || length > len(content)-start {
		return "", "", false
	}
	return content[start:][:length], content[start+length:], true
}

// npyCell writes a number with the digits that give it back.
func npyCell(bytes string, kind byte, bigEndian bool) string {
	size := len(bytes)
	if kind == 'c' {
		re, im := npyCell(bytes[:size/2], 'f', bigEndian), npyCell(bytes[size/2:], 'f', bigEndian)
		return joinComplex(re, im)
	}
	var bits uint64
	for k := range size {
		if !bigEndian {
			k = size - 1 - k
		}
		bits = bits<<8 | uint64(bytes[k])
	}
	switch {
	case kind == 'i':
		return strconv.FormatInt(int64(bits<<(64-8*size))>>(64-8*size), 10)
	case kind != 'f':
		return strconv.FormatUint(bits, 10)
	case size == 2:
		return formatFloat(float16(uint16(bits)), 64)
	case size == 4:
		return formatFloat(float64(math.Float32frombits(uint32(bits))), 32)
	default:
		return formatFloat(math.Float64frombits(bits), 64)
	}
}

// float16 decodes IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func float16(bits uint16) float64 {
	const bias, fractionBits, topExponent = 15, 10, 31
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>fractionBits&topExponent), float64(bits&(1<<fractionBits-1))
	switch {
	case exponent == topExponent && fraction != 0:
		return math.NaN()
	case exponent == topExponent:
		return math.Inf(int(sign))
	case exponent == 0:
		return sign * math.Ldexp(fraction, 1-bias-fractionBits)
	}
	return sign * math.Ldexp(1<<fractionBits+fraction, exponent-bias-fractionBits)
}

// formatFloat writes whole numbers in full, since they may be ids.
func formatFloat(v float64, bits int) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, bits)
}

func joinComplex(re, im string) string {
	if Missing(re) {
		return re
	}
	if !strings.HasPrefix(im, "-") && !strings.HasPrefix(im, "+") {
		im = "+" + im
	}
	return re + im + "i"
}
