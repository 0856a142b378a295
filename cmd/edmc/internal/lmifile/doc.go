// Package lmifile reads the YAML file of edmc lmi. It walks YAML's own tree, which knows the lines
// and keeps the names' order and letter case.
package lmifile
