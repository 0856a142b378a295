// Package krylov solves linear systems that are given only by their products.
package krylov
