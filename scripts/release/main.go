package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"debug/buildinfo"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing/fstest"
	"time"
)

const program = "./cmd/edmc"

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("name a folder: go run ./scripts/release DIR [OS/ARCH…]")
	} else if len(os.Args) > 2 {
		platforms = os.Args[2:]
	}
	if err := release(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func release(dir string) error {
	shared := map[string][]byte{}
	var err error
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		if shared["completions/edmc."+strings.Replace(shell, "powershell", "ps1", 1)], err = goTool(nil, "run", program, "completion", shell); err != nil {
			return err
		}
	}
	if shared["LICENSE"], err = os.ReadFile("LICENSE"); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		name, archive, err := build(platform, dir, shared)
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), archive, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		log.Println(filepath.Join(dir, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o666)
}

func goTool(environment []string, arguments ...string) ([]byte, error) {
	command := exec.Command("go", arguments...)
	command.Env, command.Stderr = append(os.Environ(), environment...), os.Stderr
	return command.Output()
}

// build names the archive by the version that Go takes from the repository's tags.
func build(platform, dir string, shared map[string][]byte) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(platform, "/")
	environment := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	path := filepath.Join(dir, ".edmc")
	defer func() { _ = os.Remove(path) }() // a failed build leaves none
	if _, err := goTool(environment, "build", "-trimpath", "-buildvcs=true", "-ldflags=-s -w", "-o", path, program); err != nil {
		return "", nil, err
	}
	binary, readErr := os.ReadFile(path)
	info, infoErr := buildinfo.ReadFile(path)
	licences, err := notices(environment)
	if err = errors.Join(readErr, infoErr, err); err != nil {
		return "", nil, err
	}
	now := time.Now()
	files := fstest.MapFS{"completions": {Mode: os.ModeDir | 0o755, ModTime: now}, "THIRD-PARTY-NOTICES.txt": {Data: licences, Mode: 0o644, ModTime: now}}
	for name, content := range shared {
		files[name] = &fstest.MapFile{Data: content, Mode: 0o644, ModTime: now}
	}
	name = fmt.Sprintf("edmc-%s-%s-%s", info.Main.Version, system, processor)
	executable, packed := &fstest.MapFile{Data: binary, Mode: 0o755, ModTime: now}, new(bytes.Buffer)
	if system == "windows" {
		files["edmc.exe"] = executable
		w := zip.NewWriter(packed)
		err = errors.Join(w.AddFS(files), w.Close())
		return name + ".zip", packed.Bytes(), err
	}
	files["edmc"] = executable
	compressed := gzip.NewWriter(packed)
	w := tar.NewWriter(compressed)
	err = errors.Join(w.AddFS(files), w.Close(), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}
