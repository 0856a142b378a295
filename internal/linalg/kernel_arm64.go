package linalg

// available lists the kernels that this processor runs, fastest first.
// Go requires NEON of every arm64 processor, so there is nothing to detect.
func available() []*kernel {
	neon := &kernel{
		name: "neon", mr: 4, nr: 12, kc: 192, nc: 144,
		tile: tileNEON, substitute: substituteNEON, gather: gatherGo, copyRuns: copyRunsGo,
		dot: dotNEON, axpy: axpyNEON, rotate: rotateGo, combine: combineGo, dot4: dot4NEON, axpy4: axpy4NEON,
		sumTerms: sumTermsGo, addDyads: addDyadsGo,
	}
	return []*kernel{neon, portable}
}

//go:noescape
func tileNEON(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)

//go:noescape
func substituteNEON(l, x []float64)

//go:noescape
func dotNEON(x, y []float64) float64

//go:noescape
func axpyNEON(alpha float64, x, y []float64)

//go:noescape
func dot4NEON(rows []float64, stride int, x []float64) (s0, s1, s2, s3 float64)

//go:noescape
func axpy4NEON(a0, a1, a2, a3 float64, rows []float64, stride int, y []float64)
