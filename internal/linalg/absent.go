package linalg

import (
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Absent reports whether a caller's matrix is nil, even if it is a nil pointer within an interface, or the transpose of one.
func Absent(m mat.Matrix) bool {
	if transposed, is := m.(mat.Transpose); is {
		return Absent(transposed.Matrix)
	}
	v := reflect.ValueOf(m)
	return m == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// OrNil turns a nil pointer into a nil interface.
func OrNil[M mat.Matrix](m M) (present M) {
	if Absent(m) {
		return present
	}
	return m
}
