package sdpcore

import (
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
)

// ErrInvalid is what [errors.Is] finds in every refusal of a problem or its settings. It is one value in all of edmc's packages.
var ErrInvalid = invalid.Err

// ErrTooLarge is what [errors.Is] finds when any of edmc's packages refuses a problem for want of memory.
var ErrTooLarge = memory.ErrTooLarge
