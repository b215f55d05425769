// Package textfile turns text as editors and spreadsheets save it into UTF-8
// with \n line ends.
//
// A byte-order mark decides the encoding. Without one, UTF-16 is recognised by
// its zero bytes. Otherwise text is UTF-8, and any byte that is not valid UTF-8
// is read as Windows-1252, which a Reader reports, since other code pages
// cannot be told from it.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the length in bytes of the longest line that is read.
const MaxLine = 1 << 20

const blockSize = 64 << 10

var (
	// ErrLongLine refuses a line longer than MaxLine.
	ErrLongLine = errors.New("the line is longer than the limit of 1 MiB")
	// ErrBinary refuses data that does not start as text does.
	ErrBinary = errors.New("this is not a text file: it holds zero bytes")
)

// Decode returns data as UTF-8 with \n line ends and no byte-order mark.
func Decode(data []byte) ([]byte, error) {
	reader, err := NewReader(bytes.NewReader(data), "")
	if err != nil {
		return nil, err
	}
	text := make([]byte, 0, len(data))
	for {
		block, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return text, nil
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", bytes.Count(text, []byte{'\n'})+1, err)
		}
		text = append(text, block...)
	}
}

// Reader yields decoded text in blocks of whole lines.
type Reader struct {
	source     io.Reader
	buffer     []byte
	start, end int // the bytes of buffer that are read but not yet returned
	atEOF      bool
	afterCR    bool // the last block ended in \r, so a leading \n belongs to it
	recoded    []byte
	guessed    bool
}

// NewReader decodes source. The encoding is a name such as "windows-1250" or
// "shift_jis", or empty to detect it. A byte-order mark overrides it.
func NewReader(source io.Reader, encodingName string) (*Reader, error) {
	buffered := bufio.NewReaderSize(source, 512)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	decoding, markLength := marked(head)
	if markLength == 0 && encodingName != "" {
		if decoding, err = htmlindex.Get(encodingName); err != nil {
			return nil, fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1250 or shift_jis", encodingName)
		}
	} else if markLength == 0 && bytes.IndexByte(head, 0) >= 0 {
		if decoding = unmarkedUTF16(head); decoding == nil && !isPadded(head) {
			return nil, ErrBinary
		}
	}
	if _, err := buffered.Discard(markLength); err != nil {
		return nil, err
	}
	reader := &Reader{source: buffered, buffer: make([]byte, min(blockSize, 64*len(head)+64))}
	if decoding != nil {
		reader.source = decoding.NewDecoder().Reader(buffered)
	}
	return reader, nil
}

// marked returns the encoding that a byte-order mark names (nil for UTF-8) and the mark's length.
func marked(head []byte) (encoding.Encoding, int) {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return nil, 3
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 0
}

// unmarkedUTF16 recognises mostly Latin UTF-16, in which every other byte is zero.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch half := len(head) / 4; {
	case zeros[1] > half && zeros[0] <= half/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > half && zeros[1] <= half/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// isPadded recognises lines of text with a few zero bytes, as fixed-width exports leave.
func isPadded(head []byte) bool {
	control := func(r rune) bool { return r > 0 && r < ' ' && r != '\t' && r != '\n' && r != '\r' }
	return 8*bytes.Count(head, []byte{0}) < len(head) && bytes.ContainsAny(head, "\r\n") && !bytes.ContainsFunc(head, control)
}

// GuessedCodePage tells whether bytes that are not UTF-8 were read as Windows-1252.
func (r *Reader) GuessedCodePage() bool { return r.guessed }

// Next returns the next lines, or io.EOF. Only the last line of the text may
// lack its \n. The block may be changed, and is valid until the next call.
func (r *Reader) Next() ([]byte, error) {
	for {
		block, err := r.wholeLines()
		if err != nil {
			return nil, err
		}
		if block = r.toUTF8(r.unifyLineEnds(block)); len(block) > 0 {
			return block, nil
		}
	}
}

func (r *Reader) wholeLines() ([]byte, error) {
	r.end = copy(r.buffer, r.buffer[r.start:r.end])
	r.start = 0
	for {
		for !r.atEOF && r.end < len(r.buffer) {
			n, err := r.source.Read(r.buffer[r.end:])
			r.end += n
			if r.atEOF = errors.Is(err, io.EOF); err != nil && !r.atEOF {
				return nil, err
			}
		}
		if r.atEOF {
			if r.start = r.end; r.end == 0 {
				return nil, io.EOF
			}
			// DOS tools end a file with Ctrl-Z.
			return bytes.TrimSuffix(r.buffer[:r.end], []byte{0x1a}), nil
		}
		if r.start = bytes.LastIndexAny(r.buffer, "\r\n") + 1; r.start > 0 {
			return r.buffer[:r.start], nil
		}
		if len(r.buffer) > MaxLine {
			return nil, ErrLongLine
		}
		r.buffer = append(r.buffer, make([]byte, min(len(r.buffer), MaxLine+1-len(r.buffer)))...)
	}
}

// unifyLineEnds rewrites \r\n and a lone \r as \n, in place.
func (r *Reader) unifyLineEnds(block []byte) []byte {
	if r.afterCR {
		block = bytes.TrimPrefix(block, []byte{'\n'})
	}
	r.afterCR = bytes.HasSuffix(block, []byte{'\r'})
	kept := bytes.IndexByte(block, '\r')
	if kept < 0 {
		return block
	}
	for rest := block[kept:]; len(rest) > 0; {
		rest = rest[1:] // the \r
		if len(rest) == 0 || rest[0] != '\n' {
			block[kept] = '\n'
			kept++
		}
		run := bytes.IndexByte(rest, '\r')
		if run < 0 {
			run = len(rest)
		}
		kept += copy(block[kept:], rest[:run])
		rest = rest[run:]
	}
	return block[:kept]
}

func (r *Reader) toUTF8(block []byte) []byte {
	if utf8.Valid(block) {
		return block
	}
	r.guessed = true
	r.recoded = r.recoded[:0]
	for len(block) > 0 {
		letter, size := utf8.DecodeRune(block)
		if letter == utf8.RuneError && size == 1 {
			letter = charmap.Windows1252.DecodeByte(block[0])
		}
		r.recoded = utf8.AppendRune(r.recoded, letter)
		block = block[size:]
	}
	return r.recoded
}
