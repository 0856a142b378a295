// Package document reads files of settings, in YAML, TOML or JSON.
package document
