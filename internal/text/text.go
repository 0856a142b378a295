package text

import (
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/edmc-go/edmc/internal/memory"
)

// CheckSize refuses a file that would not fit in memory once parsed.
func CheckSize(bytes float64) error {
	const numbersPerByte = 2
	return memory.Check("a file this large", numbersPerByte*bytes)
}

// ReadAll reads a stream of about the given size, and stops as soon as [CheckSize] refuses.
func ReadAll(r io.Reader, size int64) (string, error) {
	const chunk = 1 << 24
	var content strings.Builder
	if err := CheckSize(float64(size)); err != nil {
		return "", err
	}
	for content.Grow(int(size)); ; {
		if _, err := io.CopyN(&content, r, chunk); errors.Is(err, io.EOF) {
			return content.String(), nil
		} else if err != nil {
			return "", err
		}
		if err := CheckSize(float64(content.Len())); err != nil {
			return "", err
		}
	}
}

// Gunzip undoes gzip, if the content has that mark, up to twice.
func Gunzip(content string) (string, error) {
	const mark, deepest, bestRatio = "\x1f\x8b", 2, 1032
	for depth := 0; strings.HasPrefix(content, mark); depth++ {
		if depth == deepest {
			return "", fmt.Errorf("this is compressed more than %d times over; decompress it", deepest)
		}
		stream, err := gzip.NewReader(strings.NewReader(content))
		if err == nil {
			size := int64(binary.LittleEndian.Uint32([]byte(content[len(content)-4:])))
			if size > bestRatio*int64(len(content)) { // a broken file, which reading will show
				size = 0
			}
			content, err = ReadAll(stream, size)
		}
		if _, tooLarge := errors.AsType[*memory.Error](err); tooLarge {
			return "", fmt.Errorf("once decompressed, %w; use a larger machine", err)
		} else if err != nil {
			return "", fmt.Errorf("this is not a whole gzip file (%w); compress it again", err)
		}
	}
	return content, nil
}

// A Fault is a line that is no text.
type Fault struct {
	Line    int
	Problem string
}

func (f *Fault) Error() string { return fmt.Sprintf("line %d: %s", f.Line, f.Problem) }

// Decode returns the text, and the name of its encoding unless that is UTF-8. The error is a [*Fault].
func Decode(content string) (text, name string, err error) {
	if wide, wideName := wideEncoding(content); wide != nil {
		content, _ = wide.NewDecoder().String(content) // what is malformed becomes U+FFFD
		name = wideName
	}
	content = strings.TrimRight(strings.TrimPrefix(content, "\ufeff"), "\x00\x1a")
	if strings.Contains(content, "\r") {
		content = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(content)
	}
	fault := func(at int, problem string) error {
		return &Fault{1 + strings.Count(content[:at], "\n"), problem + `; save it as "CSV UTF-8"`}
	}
	if at := strings.IndexAny(content[:min(len(content), 1024)], "\x01\x02\x03\x04\x05\x06\x07\x08\x1a"); at >= 0 {
		return "", "", fault(at, "this is not text, and no format that edmc reads")
	}
	if utf8.ValidString(content) {
		return content, name, nil
	}
	valid, invalid, first := 0, 0, len(content)
	for at, r := range content {
		if r == utf8.RuneError {
			invalid, first = invalid+1, min(first, at)
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	if 4*valid >= invalid { // then one name could be spelt in two ways
		return "", "", fault(first, "this is partly UTF-8, and partly some other encoding")
	}
	content, _ = charmap.Windows1252.NewDecoder().String(content) // every byte has a meaning
	return content, "Windows-1252", nil
}

// wideEncoding goes by the byte-order mark, or by the zero bytes of the first two characters.
func wideEncoding(content string) (encoding.Encoding, string) {
	if len(content) < 4 {
		return nil, ""
	}
	zero := [4]bool{content[0] == 0, content[1] == 0, content[2] == 0, content[3] == 0}
	switch {
	case content[:4] == "\xff\xfe\x00\x00" || content[:4] == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case content[:2] == "\xff\xfe" || zero == [4]bool{false, true, false, true}:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case content[:2] == "\xfe\xff" || zero == [4]bool{true, false, true, false}:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}
