package indices

// UpTo returns 0 to n−1.
func UpTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// Numbering maps each id to its place. An id that repeats gets its last.
func Numbering(ids []string) map[string]int {
	number := make(map[string]int, len(ids))
	for k, id := range ids {
		number[id] = k
	}
	return number
}
