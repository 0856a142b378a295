package edm

import "github.com/edmc-go/edmc/internal/invalid"

// ErrInvalid is what [errors.Is] finds in every refusal of a problem or its settings. It is one value in all of edmc's packages.
var ErrInvalid = invalid.Err

var errNoMatrix = invalid.New("edm: there is no matrix")
