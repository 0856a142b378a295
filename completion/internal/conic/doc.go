// Package conic puts separate conic problems side by side.
package conic
