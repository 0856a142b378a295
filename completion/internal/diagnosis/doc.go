// Package diagnosis names the fault of the input that explains a fit's misfit. It changes nothing that it is given.
//
// Each fault is a hypothesis: a model with other anchors, or with a few more unknowns. A score test at the
// fit (screen.go) says whether any is worth a look. Then each is fitted (refit.go), and an F test judges the
// best (explain.go). drift.go looks for points that moved between repeated readings.
//
//	nu  ν, the redundancy of the links
//	q   the unknowns that a hypothesis adds
package diagnosis
