package document

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/edmc-go/edmc/internal/text"
)

// These annotate a flag that names a file. In a document, such a path is relative to the document.
const (
	Input  = "edmc-input"
	Output = "edmc-output"
	// OrNumber says that a number may stand for the file.
	OrNumber = "edmc-or-number"
)

// IsInput reports whether this value of a flag is a file to read.
func IsInput(flag *pflag.Flag, value string) bool {
	_, err := strconv.ParseFloat(value, 64)
	return flag.Annotations[Input] != nil && (flag.Annotations[OrNumber] == nil || err != nil)
}

// The limits. docs/formats.md lists them.
const mostBytes, deepest = 1 << 24, 100

// Read returns a file's bytes, unless it is too large to be a document.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("%w; check the path", failure.Err)
	}
	raw, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	return string(raw), errors.Join(err, file.Close())
}

// Parse decodes a document in the format that its name tells. It takes viper's decoders and not its
// store, which would fold the keys' letter case and split them at dots.
func Parse(name, raw string) (map[string]any, error) {
	kind := strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
	if !slices.Contains([]string{"yaml", "yml", "toml", "json"}, kind) {
		return nil, errors.New("the name does not tell the format; end it in .yaml, .toml or .json")
	}
	values := map[string]any{}
	content, err := Decode(raw)
	if err != nil || strings.TrimSpace(content) == "" {
		return values, err
	}
	decoder, err := viper.NewCodecRegistry().Decoder(kind)
	if kind == "yaml" || kind == "yml" {
		err = decodeYAML(content, values)
	} else if err == nil {
		err = decoder.Decode([]byte(content), values)
	}
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("line %d: %w", 1+strings.Count(content[:max(0, fault.Offset-1)], "\n"), err)
	} else if fault, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := fault.Position()
		err = fmt.Errorf("line %d: %w", line, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; correct that place in the file", err)
	}
	return values, nil
}

var zeroPadded = regexp.MustCompile(`^[-+]?0[\d_]+$`)

// decodeYAML keeps a value such as 010 as text, which the decoder would read as an octal number.
func decodeYAML(content string, values map[string]any) error {
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(content), &root); err != nil || root.IsZero() {
		return err
	}
	for nodes := []*yaml.Node{&root}; len(nodes) > 0; nodes = append(nodes[1:], nodes[0].Content...) {
		if node := nodes[0]; node.Kind == yaml.ScalarNode && zeroPadded.MatchString(node.Value) {
			node.Tag = "!!str"
		}
	}
	return root.Decode(&values)
}

// Decode returns a document's text, unless it is too large or too deep.
func Decode(raw string) (string, error) {
	if len(raw) > mostBytes {
		return "", fmt.Errorf("this is over %d MB; keep data in files of their own", mostBytes>>20)
	}
	content, _, err := text.Decode(raw)
	if err != nil {
		return "", err
	}
	return strings.ReplaceAll(content, "\u00a0", " "), checkDepth(content)
}

func checkDepth(content string) error {
	depth, line := 0, 1
	for _, c := range content {
		switch c {
		case '\n':
			line++
		case ']', '}':
			depth = max(0, depth-1)
		case '[', '{':
			if depth++; depth > deepest {
				return fmt.Errorf("line %d: the brackets nest over %d deep; close them", line, deepest)
			}
		}
	}
	return nil
}

// Beside resolves a path that a document gives.
func Beside(document, path string) string {
	if path == "" || path == "-" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(document), path)
}

// Expected says what a flag of a type takes.
var Expected = map[string]string{
	"bool": "true or false", "int": "a whole number", "uint64": "a whole number that is not negative",
	"float64": "a number", "duration": "a time with its unit, such as 30s", "string": "one piece of text",
}
