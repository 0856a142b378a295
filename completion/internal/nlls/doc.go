// Package nlls solves sparse nonlinear least-squares problems whose variables are points and a few
// shared scalars. It finds a local minimum of the stress, Σ ρ(‖r‖²), and the information matrix there.
//
//	x   a layout: a row for each point, the free points first, with no gaps between the rows
//	r   a measurement's whitened residuals, which have the variance 1 if its sigma is right
//	J   their Jacobian
//	ρ   a loss; W is its derivative, the robust weight
//	L   the weighted Laplacian of the graph of the measurements
package nlls
