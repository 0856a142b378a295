package indices

// UpTo returns 0 to n−1.
func UpTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}
