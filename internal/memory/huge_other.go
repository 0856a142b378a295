//go:build !linux

package memory

// Expect does nothing here. On Linux it asks for huge pages.
func Expect(int) {}
