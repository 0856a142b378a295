// Package sparse factorises sparse positive definite matrices made of small square blocks, one for
// each vertex and edge of a graph.
//
// The method is multifrontal Cholesky (Duff and Reid, 1983). Each separator of a nested dissection
// is one supernode, whose dense front goes to the tuned kernels; subtrees run in parallel.
package sparse
