package linalg

// PanelWidth is the number of columns in a panel: a compact matrix whose rows each fill a few
// registers. A sparse operation on a panel costs little more than it does on one vector.
const PanelWidth = 16

type panelRow = [PanelWidth]float64

// Panel views the start of data as a panel.
func Panel(rows int, data []float64) Matrix { return Shape(rows, PanelWidth, data) }

// A Term is the entry (To, From) of a sparse matrix.
type Term struct {
	To, From int32
	Value    float64
}

// SumTerms sets row To of the panel dst to Σ Value·src[From], for each run of terms with one To.
// The runs go in order, so with one panel for both they can be a triangular solve.
func SumTerms(dst, src Matrix, terms []Term) {
	if !active.sumTerms(dst.Data, src.Data, terms) {
		panic("linalg: a term is out of range")
	}
}

// AddDyads adds p[i]∘q[j] + q[i]∘p[j] to a row of the panel dst for each cell (i, j). So each
// column gets those cells of p·qᵀ + q·pᵀ, for that column of the panels p and q.
func AddDyads(dst, p, q Matrix, cells [][2]int32) {
	if !active.addDyads(dst.Data[:len(cells)*PanelWidth], p.Data, q.Data[:len(p.Data)], cells) {
		panic("linalg: a cell is out of range")
	}
}

func rowOf(panel []float64, i int32) *panelRow { return (*panelRow)(panel[int(i)*PanelWidth:]) }

func sumTermsGo(dst, src []float64, terms []Term) bool {
	var sum panelRow
	for k, t := range terms {
		from := rowOf(src, t.From)
		for j := 0; j < PanelWidth; j += 4 {
			s, f := (*[4]float64)(sum[j:]), (*[4]float64)(from[j:])
			s[0], s[1], s[2], s[3] = s[0]+t.Value*f[0], s[1]+t.Value*f[1], s[2]+t.Value*f[2], s[3]+t.Value*f[3]
		}
		if k+1 == len(terms) || terms[k+1].To != t.To {
			*rowOf(dst, t.To), sum = sum, panelRow{}
		}
	}
	return true
}

func addDyadsGo(dst, p, q []float64, cells [][2]int32) bool {
	for k, c := range cells {
		sum, pi, pj, qi, qj := rowOf(dst, int32(k)), rowOf(p, c[0]), rowOf(p, c[1]), rowOf(q, c[0]), rowOf(q, c[1])
		for j := range sum {
			sum[j] += pi[j]*qj[j] + qi[j]*pj[j]
		}
	}
	return true
}
