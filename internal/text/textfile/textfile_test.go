package textfile

import (
	"errors"
	"strings"
	"testing"
)

func TestDecodeGivesUTF8WithNewlines(t *testing.T) {
	for name, saved := range map[string]string{
		"plain":            "aé\nb\n",
		"utf-8 mark":       "\xef\xbb\xbfaé\nb\n",
		"crlf":             "aé\r\nb\r\n",
		"cr":               "aé\rb\r",
		"ctrl-z":           "aé\r\nb\n\x1a",
		"windows-1252":     "a\xe9\nb\n",
		"utf-16le":         "\xff\xfea\x00\xe9\x00\r\x00\n\x00b\x00\n\x00",
		"utf-16be":         "\xfe\xff\x00a\x00\xe9\x00\n\x00b\x00\n",
		"utf-16le no mark": "a\x00\xe9\x00\n\x00b\x00\n\x00",
		"utf-32le":         "\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Decode([]byte(saved)); err != nil || string(got) != "aé\nb\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestLineEndsAcrossBlocks(t *testing.T) {
	for pad := range 4 {
		want := strings.Repeat("x", pad) + strings.Repeat("a\n\n", 100_000)
		for _, end := range []string{"\r\n", "\r"} {
			got, err := Decode([]byte(strings.ReplaceAll(want, "\n", end)))
			if err != nil || string(got) != want {
				t.Errorf("pad %d, end %q: %d bytes, want %d; %v", pad, end, len(got), len(want), err)
			}
		}
	}
}

func TestNamedAndGuessedCodePages(t *testing.T) {
	for name, want := range map[string]string{"windows-1250": "ř", "": "ø"} {
		reader, err := NewReader(strings.NewReader("\xf8"), name)
		if err != nil {
			t.Fatal(err)
		}
		got, err := reader.Next()
		if err != nil || string(got) != want || reader.GuessedCodePage() != (name == "") {
			t.Errorf("encoding %q: got %q, %v, guessed %v", name, got, err, reader.GuessedCodePage())
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, err := Decode([]byte("a\n" + strings.Repeat("x", MaxLine) + "\nb")); err != nil {
		t.Errorf("a line at the limit: %v", err)
	}
	_, err := Decode([]byte("a\n" + strings.Repeat("x", MaxLine+1) + "\nb"))
	if !errors.Is(err, ErrLongLine) || !strings.HasPrefix(err.Error(), "line 2:") {
		t.Errorf("long line: %v", err)
	}
	if _, err := Decode([]byte("\x7fELF\x02\x01\x00\x00\x00\x00")); !errors.Is(err, ErrBinary) {
		t.Errorf("binary: %v", err)
	}
}
