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
	npyType  = regexp.MustCompile(`'descr':\s*'([<>|=])(b1|[iu][1248]|f[48]|c8|c16)'`)
	npyShape = regexp.MustCompile(`'shape':\s*\((\d+)L?,\s*(?:(\d+)L?,?\s*)?\)`)
	npyOrder = regexp.MustCompile(`'fortran_order':\s*True`)
)

// readNPY reads a NumPy array of two dimensions, or one of the upper triangle as SciPy's pdist gives it.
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
	rows, _ := strconv.ParseFloat(shape[1], 64)
	cols, _ := strconv.ParseFloat(cmp.Or(shape[2], "1"), 64)
	if rows*cols*float64(size) != float64(len(data)) || len(data) == 0 {
		return t.Fault(0, 0, fmt.Sprintf("the header declares %.0f×%.0f numbers, but the file has %d; save it again", rows, cols, len(data)/size))
	}
	at := func(k int) string { return npyCell(data[k*size:][:size], kind[2][0], kind[1] == ">") }
	line, m, n := func(i int) int { return i + 1 }, int(rows), int(cols)
	switch t.Form = append(t.Form, "a NumPy array"); {
	case shape[2] == "":
		upper := triangle{upper: true}
		if n = int(math.Ceil(math.Sqrt(2 * rows))); upper.before(n, n) != m {
			return t.Fault(0, 0, fmt.Sprintf("this array has one dimension, and its %d numbers make no triangle; save a square one", m))
		}
		fillTriangle(t, n, upper, line, at)
	case npyOrder.MatchString(header):
		fillGrid(t, Bare, m, n, line, func(i, j int) string { return at(j*m + i) })
	default:
		fillGrid(t, Bare, m, n, line, func(i, j int) string { return at(i*n + j) })
	}
	return nil
}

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
	case size == 4:
		return formatFloat(float64(math.Float32frombits(uint32(bits))), 32)
	default:
		return formatFloat(math.Float64frombits(bits), 64)
	}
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
