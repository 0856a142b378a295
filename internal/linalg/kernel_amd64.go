package linalg

import "golang.org/x/sys/cpu"

// available lists the kernels that this processor runs, fastest first.
func available() []*kernel {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return []*kernel{portable}
	}
	avx2 := &kernel{
		name: "avx2", mr: 4, nr: 12, kc: 192, nc: 144,
		tile: tileAVX2, substitute: substituteAVX2, gather: gatherAVX2, copyRuns: copyRunsAVX2,
		dot: dotAVX2, axpy: axpyAVX2, rotate: rotateAVX2, combine: combineAVX2, dot4: dot4AVX2, axpy4: axpy4AVX2,
		sumTerms: sumTermsAVX2, addDyads: addDyadsAVX2,
	}
	if !cpu.X86.HasAVX512F {
		return []*kernel{avx2, portable}
	}
	avx512 := *avx2
	avx512.name, avx512.mr, avx512.nr, avx512.kc, avx512.nc = "avx512", 8, 24, 256, 288
	avx512.tile, avx512.substitute, avx512.both4 = tileAVX512, substituteAVX512, both4AVX512
	return []*kernel{&avx512, avx2, portable}
}

//go:noescape
func tileAVX512(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)

//go:noescape
func substituteAVX512(l, x []float64)

//go:noescape
func both4AVX512(a0, a1, a2, a3 float64, rows []float64, stride int, x, y []float64) (s0, s1, s2, s3 float64)

//go:noescape
func tileAVX2(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)

//go:noescape
func substituteAVX2(l, x []float64)

//go:noescape
func gatherAVX2(k int, src []float64, srcRow int, dst []float64, nr int)

// copyRunsAVX2 needs a length that 12 divides.
//
//go:noescape
func copyRunsAVX2(count, length int, dst []float64, dstStep int, src []float64, srcStep int)

//go:noescape
func combineAVX2(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(alpha float64, x, y []float64)

//go:noescape
func rotateAVX2(x, y []float64, c, s float64)

//go:noescape
func dot4AVX2(rows []float64, stride int, x []float64) (s0, s1, s2, s3 float64)

//go:noescape
func axpy4AVX2(a0, a1, a2, a3 float64, rows []float64, stride int, y []float64)

//go:noescape
func sumTermsAVX2(dst, src []float64, terms []Term) bool

//go:noescape
func addDyadsAVX2(dst, p, q []float64, cells [][2]int32) bool
