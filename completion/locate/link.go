package locate

// A link leads to a point, or stands for a spring.
type link struct {
	to     int
	length float64
}

// A linkHeap yields the shortest link first. container/heap would allocate for every push.
type linkHeap []link

func (h *linkHeap) push(l link) {
	*h = append(*h, l)
	q, k := *h, len(*h)-1
	for ; k > 0 && l.length < q[(k-1)/2].length; k = (k - 1) / 2 {
		q[k] = q[(k-1)/2]
	}
	q[k] = l
}

func (h *linkHeap) pop() link {
	q, n := *h, len(*h)-1
	top, last, k := q[0], q[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		if child+1 < n && q[child+1].length < q[child].length {
			child++
		}
		if last.length <= q[child].length {
			break
		}
		q[k] = q[child]
	}
	q[k], *h = last, q[:n]
	return top
}
