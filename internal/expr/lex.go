package expr

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	stringToken
	nameToken
	quotedNameToken
	symbolToken
)

type token struct {
	kind tokenKind
	text string
	pos  int // byte offset in the source
}

// is reports whether the token is the given operator or keyword.
func (t token) is(text string) bool {
	return (t.kind == symbolToken || t.kind == nameToken) && t.text == text
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end"
	}
	return `"` + t.text + `"`
}

// symbols lists the operators, longest first, each with its canonical spelling.
var symbols = [][2]string{
	{"==", "=="}, {"!=", "!="}, {"<=", "<="}, {">=", ">="}, {"&&", "and"}, {"||", "or"}, {"**", "^"},
	{"&", "and"}, {"|", "or"}, {"!", "not"}, {"<", "<"}, {">", ">"}, {"=", "="},
	{"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"%", "%"}, {"^", "^"},
	{"(", "("}, {")", ")"}, {"[", "["}, {"]", "]"}, {",", ","},
}

func lex(source string) ([]token, *Error) {
	var tokens []token
	for pos := 0; pos < len(source); {
		rest := source[pos:]
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case unicode.IsSpace(r):
		case isDigit(rest, 0) || r == '.' && isDigit(rest, 1):
			size = numberLength(rest)
			tokens = append(tokens, token{numberToken, rest[:size], pos})
		case r == '_' || unicode.IsLetter(r):
			if size = strings.IndexFunc(rest, func(r rune) bool { return !isNameRune(r) }); size < 0 {
				size = len(rest)
			}
			tokens = append(tokens, token{nameToken, rest[:size], pos})
		case r == '\'' || r == '"' || r == '`':
			text, n := unquote(rest)
			if n == 0 {
				return nil, errorAt(pos, "the quote %c is not closed", r)
			}
			kind := stringToken
			if r == '`' {
				kind = quotedNameToken
			}
			tokens, size = append(tokens, token{kind, text, pos}), n
		default:
			size = 0
			for _, s := range symbols {
				if strings.HasPrefix(rest, s[0]) {
					tokens, size = append(tokens, token{symbolToken, s[1], pos}), len(s[0])
					break
				}
			}
			if size == 0 {
				return nil, errorAt(pos, "unexpected character %q", r)
			}
		}
		pos += size
	}
	return append(tokens, token{endToken, "", len(source)}), nil
}

func isNameRune(r rune) bool {
	return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r)
}

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func numberLength(s string) int {
	n := 0
	for isDigit(s, n) || n < len(s) && s[n] == '.' {
		n++
	}
	if n < len(s) && (s[n] == 'e' || s[n] == 'E') {
		end := n + 1
		if end < len(s) && (s[end] == '+' || s[end] == '-') {
			end++
		}
		for ; isDigit(s, end); end++ {
			n = end + 1
		}
	}
	return n
}

// unquote reads the quoted text that s starts with, and returns the bytes used, or 0 if the quote
// is not closed. A doubled quote stands for itself; a backslash is ordinary, as labels need it.
func unquote(s string) (string, int) {
	var text []byte
	for i := 1; i < len(s); i++ {
		if s[i] == s[0] {
			if i+1 == len(s) || s[i+1] != s[0] {
				return string(text), i + 1
			}
			i++
		}
		text = append(text, s[i])
	}
	return "", 0
}
