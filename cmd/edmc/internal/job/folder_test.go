package job

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFullDiskLeavesTheEarlierResultWhole(t *testing.T) {
	dir := t.TempDir()
	if err := saveFolder(dir, []Output{BytesOutput("a.csv", []byte("old")), BytesOutput("b.csv", []byte("old"))}, nil); err != nil {
		t.Fatal(err)
	}
	err := saveFolder(dir, []Output{BytesOutput("a.csv", []byte("new")), {"b.csv", func(io.Writer) error { return syscall.ENOSPC }}}, nil)
	files, _ := os.ReadDir(dir)
	a, _ := os.ReadFile(filepath.Join(dir, "a.csv"))
	if !errors.Is(err, errCannotWrite) || len(files) != 2 || string(a) != "old" {
		t.Errorf("the error is %v, the files are %v, and a.csv has %q", err, files, a)
	}
}
