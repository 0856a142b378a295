package disjoint

// Sets has an entry for each member, which points towards the root of its group.
type Sets []int

// New returns n groups of one member each.
func New(n int) Sets {
	s := make(Sets, n)
	for k := range s {
		s[k] = k
	}
	return s
}

// Root returns the member that stands for k's group.
func (s Sets) Root(k int) int {
	for s[k] != k {
		s[k] = s[s[k]]
		k = s[k]
	}
	return k
}

// Unite puts a's group under b's root, and reports whether they were apart.
func (s Sets) Unite(a, b int) bool {
	a, b = s.Root(a), s.Root(b)
	s[a] = b
	return a != b
}
