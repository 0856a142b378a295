// Package memory finds how much memory the process may have, and refuses work that cannot fit in
// that, before anything is allocated.
package memory
