package linalg

const portableTile = 4

var portable = &kernel{
	name: "portable", mr: portableTile, nr: portableTile, kc: 192, nc: 96,
	tile: tileGo, substitute: substituteGo, gather: gatherGo, copyRuns: copyRunsGo,
	dot: dotGo, axpy: axpyGo, rotate: rotateGo, combine: combineGo, dot4: dot4Go, axpy4: axpy4Go,
	sumTerms: sumTermsGo, addDyads: addDyadsGo,
}

func tileGo(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool) {
	// Two rows at a time: eight sums are what the compiler keeps in registers.
	for i := 0; i < portableTile; i += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		at := i * aRow
		for p := range k {
			row := (*[portableTile]float64)(b[p*portableTile:])
			u, v := a[at], a[at+aRow]
			s0, s1, s2, s3 = s0+u*row[0], s1+u*row[1], s2+u*row[2], s3+u*row[3]
			t0, t1, t2, t3 = t0+v*row[0], t1+v*row[1], t2+v*row[2], t3+v*row[3]
			at += aCol
		}
		for r, sums := range [2][portableTile]float64{{s0, s1, s2, s3}, {t0, t1, t2, t3}} {
			row := c[(i+r)*cRow:][:portableTile]
			if overwrite {
				clear(row)
			}
			axpyGo(alpha, sums[:], row)
		}
	}
}

func substituteGo(l, x []float64) {
	for p := range portableTile {
		row := x[p*portableTile:][:portableTile]
		for j := range row {
			row[j] *= l[p*portableTile+p]
		}
		for i := p + 1; i < portableTile; i++ {
			axpyGo(-l[p*portableTile+i], row, x[i*portableTile:])
		}
	}
}

func gatherGo(k int, src []float64, srcRow int, dst []float64, nr int) {
	r0, r1, r2, r3 := src[:k], src[srcRow:][:k], src[2*srcRow:][:k], src[3*srcRow:][:k]
	for p := range r0 {
		*(*[4]float64)(dst[p*nr:]) = [4]float64{r0[p], r1[p], r2[p], r3[p]}
	}
}

func copyRunsGo(count, nr int, dst []float64, dstStep int, src []float64, srcStep int) {
	for k := range count {
		copy(dst[k*dstStep:][:nr], src[k*srcStep:])
	}
}

func dotGo(x, y []float64) float64 {
	var even, odd float64
	i := 0
	for ; i+1 < len(x); i += 2 {
		even += x[i] * y[i]
		odd += x[i+1] * y[i+1]
	}
	if i < len(x) {
		even += x[i] * y[i]
	}
	return even + odd
}

func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v-s*y[i], s*v+c*y[i]
	}
}

func combineGo(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
	}
}

func dot4Go(rows []float64, stride int, x []float64) (s0, s1, s2, s3 float64) {
	r0, r1, r2, r3 := rows[:len(x)], rows[stride:][:len(x)], rows[2*stride:][:len(x)], rows[3*stride:][:len(x)]
	for i, v := range x {
		s0, s1, s2, s3 = s0+v*r0[i], s1+v*r1[i], s2+v*r2[i], s3+v*r3[i]
	}
	return s0, s1, s2, s3
}

func axpy4Go(a0, a1, a2, a3 float64, rows []float64, stride int, y []float64) {
	r0, r1, r2, r3 := rows[:len(y)], rows[stride:][:len(y)], rows[2*stride:][:len(y)], rows[3*stride:][:len(y)]
	for i := range y {
		y[i] += a0*r0[i] + a1*r1[i] + a2*r2[i] + a3*r3[i]
	}
}
