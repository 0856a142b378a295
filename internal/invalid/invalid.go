package invalid

import (
	"errors"
	"fmt"
)

// Err is what each of them matches.
var Err = errors.New("invalid input")

type marked struct{ error }

func (marked) Is(target error) bool { return target == Err }

func (m marked) Unwrap() error { return m.error }

// New is [errors.New] for such an error.
func New(text string) error { return &marked{errors.New(text)} }

// Errorf is [fmt.Errorf] for such an error.
func Errorf(format string, values ...any) error { return &marked{fmt.Errorf(format, values...)} }
