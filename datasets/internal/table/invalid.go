package table

import "github.com/edmc-go/edmc/internal/invalid"

// Is marks a fault in a file as one of the input.
func (*Error) Is(target error) bool { return target == invalid.Err }
