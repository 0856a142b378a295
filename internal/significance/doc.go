// Package significance has the level of every statistical test that decides a search, a verdict or a warning.
package significance
