// Package textenc turns text files, however they were saved, into UTF-8.
//
// It reads UTF-8, UTF-16 and UTF-32 with a byte-order mark, UTF-16 without one,
// and Windows-1252. The mark is dropped; line ends are left as they are.
package textenc

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary is wrapped by the error for input that is not text.
var ErrBinary = errors.New("not a text file")

// sniffSize is how much of the input decides its encoding.
const sniffSize = 64 << 10

// Decode returns data as UTF-8.
func Decode(data []byte) (string, error) {
	text, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	if err != nil {
		return "", err
	}
	return string(text), nil
}

// NewReader returns a reader of r's text as UTF-8, in bounded memory.
func NewReader(r io.Reader) io.Reader { return &reader{raw: r} }

type reader struct {
	raw, text io.Reader
	err       error
}

func (r *reader) Read(p []byte) (int, error) {
	if r.text == nil && r.err == nil {
		r.text, r.err = open(r.raw)
	}
	if r.err != nil {
		return 0, r.err
	}
	n, err := r.text.Read(p)
	if i := bytes.IndexByte(p[:n], 0); i >= 0 {
		r.err = fmt.Errorf("%w: it holds NUL bytes", ErrBinary)
		return i, r.err
	}
	return n, err
}

var marks = []struct {
	mark    string
	decoder func() transform.Transformer
}{
	{"\xef\xbb\xbf", func() transform.Transformer { return lenientUTF8{} }},
	{"\xff\xfe\x00\x00", func() transform.Transformer { return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder() }},
	{"\x00\x00\xfe\xff", func() transform.Transformer { return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewDecoder() }},
	{"\xff\xfe", func() transform.Transformer { return utf16(unicode.LittleEndian) }},
	{"\xfe\xff", func() transform.Transformer { return utf16(unicode.BigEndian) }},
}

// signatures names the binary files that people mistake for text.
var signatures = []struct{ prefix, kind string }{
	{"PK\x03\x04", "a zip archive, such as an .xlsx, .ods or .docx file; save it as CSV or plain text"},
	{"\xd0\xcf\x11\xe0", "an .xls or .doc file; save it as CSV or plain text"},
	{"\x1f\x8b", "compressed with gzip; unpack it first"},
	{"%PDF-", "a PDF"},
	{"\x89PNG", "a picture"},
	{"\xff\xd8\xff", "a picture"},
	{"\x93NUMPY", "a NumPy array; save it with numpy.savetxt"},
	{"MATLAB 5.0 MAT", "a MATLAB file; save it with writematrix"},
}

func open(raw io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(raw, sniffSize)
	head, err := buffered.Peek(sniffSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var rest io.Reader = buffered
	if err != nil {
		// A terminal reports the end of its input only once.
		rest = io.LimitReader(buffered, int64(len(head)))
	}
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			if _, err := io.CopyN(io.Discard, rest, int64(len(m.mark))); err != nil {
				return nil, err
			}
			return transform.NewReader(rest, m.decoder()), nil
		}
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.prefix)) {
			return nil, fmt.Errorf("%w: it is %s", ErrBinary, s.kind)
		}
	}
	return transform.NewReader(rest, unmarked(head)), nil
}

func utf16(order unicode.Endianness) transform.Transformer {
	return unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder()
}

// unmarked picks the decoder for a file that starts with head and has no byte-order mark.
func unmarked(head []byte) transform.Transformer {
	// In UTF-16 every ASCII character has a zero byte, always on the same side.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch units := len(head) / 2; {
	case zeros[1] > units/8 && zeros[1] > 8*zeros[0]:
		return utf16(unicode.LittleEndian)
	case zeros[0] > units/8 && zeros[0] > 8*zeros[1]:
		return utf16(unicode.BigEndian)
	}

	// Windows-1252 can spell valid UTF-8 by accident (ß“), so the majority decides.
	var valid, invalid int
	for len(head) > 0 && (utf8.FullRune(head) || valid+invalid > 0) {
		r, size := utf8.DecodeRune(head)
		if size > 1 {
			valid++
		} else if r == utf8.RuneError {
			invalid++
		}
		head = head[size:]
	}
	if invalid > valid {
		return charmap.Windows1252.NewDecoder()
	}
	return lenientUTF8{}
}

// lenientUTF8 passes UTF-8 through and reads every other byte as Windows-1252.
type lenientUTF8 struct{ transform.NopResetter }

func (lenientUTF8) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(dst) >= len(src) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}
