package textenc

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8, marked":     unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE, marked":  unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, marked":  unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE, marked":  utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE, marked":  utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows code page": charmap.Windows1252,
	}
	texts := []string{
		"x",
		"café",
		"Höhe (m);„groß“;5 €\r\n",
		strings.Repeat("1,2\n", sniffSize) + "a late é, and 20 °C",
		strings.Repeat("a", sniffSize-1) + "é across the edge",
	}
	for name, enc := range encodings {
		t.Run(name, func(t *testing.T) {
			for _, want := range texts {
				data, err := enc.NewEncoder().String(want)
				require.NoError(t, err)
				got, err := Decode([]byte(data))
				require.NoError(t, err)
				assert.Equal(t, want, got)

				streamed, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(data))))
				require.NoError(t, err)
				assert.Equal(t, want, string(streamed))
			}
		})
	}
}

func TestAStrayByteLeavesUTF8Alone(t *testing.T) {
	got, err := Decode([]byte("γ and σ at 20 \xb0C"))
	require.NoError(t, err)
	assert.Equal(t, "γ and σ at 20 °C", got)
}

func TestBinaryFilesAreRefused(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x14":                        ".xlsx",
		"%PDF-1.7\n":                            "PDF",
		"\x7fELF\x02\x01\x01\x00\x00\x00\x00":   "NUL",
		strings.Repeat("a", sniffSize) + "\x00": "NUL",
	} {
		_, err := Decode([]byte(data))
		require.ErrorIs(t, err, ErrBinary)
		assert.ErrorContains(t, err, want)
	}
}

func TestReadErrorsPassThrough(t *testing.T) {
	_, err := io.ReadAll(NewReader(iotest.ErrReader(io.ErrClosedPipe)))
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}
