// Package admm runs ADMM as a fixed-point iteration z ← z + g(z), with Anderson's acceleration.
package admm
