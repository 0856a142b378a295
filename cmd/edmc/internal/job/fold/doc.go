// Package fold is edmc fold: it reads restraints, and words the models.
package fold
