package sdpcore

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// The Schur entries of a sparseMatrices are ⟨A_l, E·A_k·F⟩, where A_k is the one with more cells. How
// to get E·A_k·F is chosen for each k by cost, as by Fujisawa, Kojima and Nakata (1997).

// A formula is a way to get E·A·F.
type formula int

const (
	cellByCell   formula = iota // only the cells that are read, from the dyads, for a batch at once
	thinProduct                 // all cells, from the dyads
	denseProduct                // all cells, from A as a dense matrix
)

// A batch is a run of matrices that share a panel, with a column for each.
type batch struct {
	first, end int
	// It reads the terms from this one on, which lie in so many of the first places.
	firstTerm, places int
}

// planSchur numbers the cells, from the last matrix back, and chooses the formulas.
func (a *sparseMatrices) planSchur(cells int) {
	place := map[[2]int32]int32{}
	a.terms, a.batches = make([]linalg.Term, cells), make([]batch, (len(a.matrices)+linalg.PanelWidth-1)/linalg.PanelWidth)
	firstTerm := cells
	for k, m := range slices.Backward(a.matrices) {
		firstTerm -= len(m.cells)
		if len(a.places)+len(m.cells) > a.mostPlaces() {
			place = nil
		}
		for t := 0; t < len(m.cells) && place != nil; t++ {
			c := m.cells[t]
			at, known := place[[2]int32{c.row, c.col}]
			if !known {
				at, a.places = int32(len(a.places)), append(a.places, [2]int32{c.row, c.col})
				place[a.places[at]] = at
			}
			a.terms[firstTerm+t] = linalg.Term{To: int32(k), From: at, Value: c.value}
		}
		if k%linalg.PanelWidth == 0 {
			b := batch{k, min(k+linalg.PanelWidth, len(a.matrices)), firstTerm, len(a.places)}
			a.batches[k/linalg.PanelWidth] = b
			a.work += int(a.chooseFormulas(b, place != nil))
		}
	}
}

// mostPlaces keeps a panel of cells to the memory of a few copies of the block.
func (a *sparseMatrices) mostPlaces() int { return max(1<<17, 2*a.n*a.n/linalg.PanelWidth) }

// chooseFormulas returns the batch's rough time in nanoseconds. A panel takes a round for each dyad of
// its longest sum, so it pays to leave the longest ones to a product.
func (a *sparseMatrices) chooseFormulas(b batch, panelFits bool) float64 {
	members, n, read := a.matrices[b.first:b.end], float64(a.n), float64(len(a.terms)-b.firstTerm)
	timeWith := func(rounds int) (time float64) {
		if rounds > 0 {
			time = float64(rounds)*(200+20*n+6*float64(b.places)) + 1.5*read
		}
		for k := range members {
			m := &members[k]
			costs := m.costs(n, read)
			if m.formula = cellByCell; len(m.dyads) > rounds {
				m.formula = thinProduct + formula(slices.Index(costs[thinProduct:], slices.Min(costs[thinProduct:])))
			}
			time += costs[m.formula] + float64(len(a.matrices)-b.first)
		}
		return time
	}
	best, least := 0, timeWith(0)
	for k := 0; k < len(members) && panelFits; k++ {
		if time := timeWith(len(members[k].dyads)); time < least {
			best, least = len(members[k].dyads), time
		}
	}
	return timeWith(best)
}

// costs is the rough time in nanoseconds of each formula, when so many cells are read. That of
// cellByCell is without what the batch shares.
func (m *sparseMatrix) costs(n, read float64) [3]float64 {
	const productSetup = 300
	dyads, vectors := float64(len(m.dyads)), 0.0
	for _, d := range m.dyads {
		vectors += float64(len(d.u.Index)+len(d.v.Index)+2) * (12 + n/4)
	}
	return [3]float64{
		cellByCell:   vectors,
		thinProduct:  vectors + productSetup + n*n*(0.25+4*dyads/flopsPerNanosecond) + read,
		denseProduct: 3*productSetup + n*n*(2+4*n/flopsPerNanosecond) + read,
	}
}

func (a *sparseMatrices) schurWork() int { return a.work }

// addSchur has a task for each matrix. The first of a batch also does the batch's panel.
func (a *sparseMatrices) addSchur(h linalg.Matrix, w weight) {
	inBands(len(a.matrices), a.work, func(first, end int) {
		for k := first; k < end; k++ {
			if k%linalg.PanelWidth == 0 {
				a.addCellByCell(h, w, a.batches[k/linalg.PanelWidth])
			}
			if a.matrices[k].formula != cellByCell {
				a.addFromProduct(h, w, a.matrices[k:])
			}
		}
	})
}

// addCellByCell adds the entries of H between a batch's matrices of that formula and all later ones.
func (a *sparseMatrices) addCellByCell(h linalg.Matrix, w weight, b batch) {
	rounds := 0
	for _, m := range a.matrices[b.first:b.end] {
		if m.formula == cellByCell {
			rounds = max(rounds, len(m.dyads))
		}
	}
	if rounds == 0 {
		return
	}
	scratch := linalg.Borrow(linalg.PanelWidth * (b.places + len(a.matrices)))
	defer scratch.Release()
	images, sums := linalg.Panel(b.places, scratch.Data), linalg.Panel(len(a.matrices), scratch.Data[linalg.PanelWidth*b.places:])
	clear(images.Data)
	for round := range rounds {
		a.addImages(images, w, a.matrices[b.first:b.end], round)
	}
	linalg.SumTerms(sums, images, a.terms[b.firstTerm:])
	a.scatter(h, sums, b)
}

// addImages adds the cells of E·D·F + F·D·E, where D is one dyad of each matrix.
func (a *sparseMatrices) addImages(images linalg.Matrix, w weight, members []sparseMatrix, round int) {
	n, size, cells := a.n, a.n*linalg.PanelWidth, a.places[:images.Rows]
	scratch := linalg.Borrow(4 * size)
	defer scratch.Release()
	uRows, vRows := linalg.Shape(linalg.PanelWidth, n, scratch.Data), linalg.Shape(linalg.PanelWidth, n, scratch.Data[size:])
	us, vs := linalg.Panel(n, scratch.Data[2*size:]), linalg.Panel(n, scratch.Data[3*size:])
	add := func(forU, forV linalg.Matrix, times float64) {
		clear(scratch.Data[:2*size])
		for k := range members {
			if m := &members[k]; m.formula == cellByCell && round < len(m.dyads) {
				m.dyads[round].u.addProduct(uRows.Row(k), times, forU)
				m.dyads[round].v.addProduct(vRows.Row(k), 1, forV)
			}
		}
		us.Transpose(uRows)
		vs.Transpose(vRows)
		linalg.AddDyads(images, us, vs, cells)
	}
	if w.congruence() {
		add(w.e, w.e, 2)
	} else {
		add(w.e, w.f, 1)
		add(w.f, w.e, 1)
	}
}

// scatter adds to H the sums that belong to the batch, which have a row for each matrix.
func (a *sparseMatrices) scatter(h, sums linalg.Matrix, b batch) {
	var rows [linalg.PanelWidth]int // where each column's row of H starts
	highest := 0                    // from this variable on, every column is added to its own row
	for k, m := range a.matrices[b.first:b.end] {
		if rows[k], highest = m.variable*h.Stride, max(highest, m.variable); m.formula != cellByCell {
			highest = math.MaxInt // that row is another task's
		}
	}
	for l := b.first; l < len(a.matrices); l++ {
		variable := a.matrices[l].variable
		if l >= b.end && variable >= highest {
			column := h.Data[variable:]
			for k, sum := range (*[linalg.PanelWidth]float64)(sums.Row(l)) {
				column[rows[k]] += sum
			}
			continue
		}
		for k, sum := range sums.Row(l)[:min(l+1, b.end)-b.first] {
			if m := &a.matrices[b.first+k]; m.formula == cellByCell {
				h.Add(min(m.variable, variable), max(m.variable, variable), sum)
			}
		}
	}
}

// addFromProduct adds the entries of H between the first of these matrices and each of them, by way of the whole of (EAF + FAE)/2.
func (a *sparseMatrices) addFromProduct(h linalg.Matrix, w weight, later []sparseMatrix) {
	n, source := a.n, &later[0]
	images := 4 // of a dyad, of which the last two may repeat the first
	if w.congruence() {
		images = 2
	}
	depth := images * len(source.dyads)
	if source.formula == denseProduct {
		depth = n
	}
	scratch := linalg.Borrow(n * (n + 2*depth))
	defer scratch.Release()
	product := linalg.Shape(n, n, scratch.Data)
	left, right := linalg.Shape(depth, n, scratch.Data[n*n:]), linalg.Shape(depth, n, scratch.Data[n*(n+depth):])
	if source.formula == denseProduct {
		clear(left.Data)
		source.addTo(left.Data, n, 1)
		symmetricProduct(product, w.e, left, w.f, right)
	} else {
		for r, d := range source.dyads {
			d.weigh(left.View(images*r, 0, images, n), w)
			for q := range images {
				copy(right.Row(images*r+q), left.Row(images*(r+1)-1-q))
			}
		}
		linalg.GemmUpper(linalg.Transposed, linalg.Plain, 2/float64(images), left, right, 0, product)
	}
	for l := range later {
		m := &later[l]
		h.Add(min(source.variable, m.variable), max(source.variable, m.variable), m.dot(product.Data, n))
	}
}
