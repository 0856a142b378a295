package linalg

// SubstituteForward takes the top rows [U₁ U₂] of a triangle, and for each row [b₁ b₂] of x sets
// b₁ = U₁⁻ᵀb₁ and then b₂ −= U₂ᵀb₁. It suits a few right-hand sides, which share one pass over U.
func SubstituteForward(u, x Matrix) {
	for i := 0; i < u.Rows; i += 4 {
		count := min(4, u.Rows-i)
		var corner [4][4]float64
		u.corner(i, count, &corner)
		for side := range x.Rows {
			b := x.Data[side*x.Stride:][i:u.Cols]
			var solved [4]float64
			for r := range count {
				v := b[r]
				for k := range r {
					v += corner[k][r] * solved[k]
				}
				b[r] = v * corner[r][r]
				solved[r] = -b[r]
			}
			if rest := b[count:]; count == 4 && len(rest) > 0 {
				active.axpy4(solved[0], solved[1], solved[2], solved[3], u.Data[i*u.Stride+i+4:], u.Stride, rest)
			} else {
				for r := range count {
					active.axpy(solved[r], u.Row(i + r)[i+count:], rest)
				}
			}
		}
	}
}

// SubstituteBack is the transpose of SubstituteForward: b₁ = U₁⁻¹(b₁ − U₂b₂).
func SubstituteBack(u, x Matrix) {
	for i := (u.Rows+3)/4*4 - 4; i >= 0; i -= 4 {
		count := min(4, u.Rows-i)
		var corner [4][4]float64
		u.corner(i, count, &corner)
		for side := range x.Rows {
			b := x.Data[side*x.Stride:][i:u.Cols]
			var sums [4]float64
			if rest := b[count:]; count == 4 && len(rest) > 0 {
				sums[0], sums[1], sums[2], sums[3] = active.dot4(u.Data[i*u.Stride+i+4:], u.Stride, rest)
			} else {
				for r := range count {
					sums[r] = active.dot(rest, u.Row(i + r)[i+count:])
				}
			}
			for r := count - 1; r >= 0; r-- {
				v := b[r] - sums[r]
				for k := r + 1; k < count; k++ {
					v -= corner[r][k] * b[k]
				}
				b[r] = v * corner[r][r]
			}
		}
	}
}

// corner copies the small triangle at (i, i), with reciprocals on its diagonal.
func (m Matrix) corner(i, count int, dst *[4][4]float64) {
	for r := range count {
		row := m.Data[(i+r)*m.Stride+i:][:count]
		for k := r + 1; k < count; k++ {
			dst[r][k] = row[k]
		}
		dst[r][r] = 1 / row[r]
	}
}
