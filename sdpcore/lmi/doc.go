// Package lmi solves linear matrix inequalities that are written in matrix variables, such as
//
//	[A'*P + P*A + I, P*B; B'*P, -g*I] <= 0
//
// An expression has + − * ', numbers, names, entries such as P(1,2), blocks, trace(X), kron(X, Y), eye(n),
// inv of a constant, and division by a number. I and 0 take their size from the context, and a 1×1 value
// scales a matrix. Commas or spaces part blocks, and a block * is the transpose of the one across the
// diagonal. A constraint joins two expressions or more by <=, >=, < or >, in the sense of eigenvalues,
// or by == for every entry. Brackets may nest 100 deep.
//
// Each constraint becomes one block of the core, with the operator [sdpcore.Maps], so no variable is
// expanded into scalars. The time goes as the cube of the variables' entries in all, and the memory
// as their square, unless each constraint has only a few of many variables.
package lmi
