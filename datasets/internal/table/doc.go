// Package table is the layer under every reader of tables: any file to rows of cells, with their
// places. A row is split when it is asked for, so only the file itself is held whole.
package table
