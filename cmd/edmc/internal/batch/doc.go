// Package batch does many runs from one file: it expands, schedules, resumes and summarises them.
//
// A file has entries. An entry stands for one run for each match of its input and each combination
// of its swept values. Runs are made one at a time from their number, so that none need be kept.
// docs/batch.md describes the file and the folder.
package batch
