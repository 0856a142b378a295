// Package pairs prepares measurements for the front ends: it merges repeated pairs and bounds.
package pairs
