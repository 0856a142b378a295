package datasets

import "github.com/edmc-go/edmc/internal/invalid"

// ErrInvalid is what [errors.Is] finds in every [*Error], and in a generator's refusal. It is one value in all of edmc's packages.
var ErrInvalid = invalid.Err
