package escape

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// latexText holds the characters that pdflatex cannot take as they are. Brackets and the star are
// braced as they could follow \\, and quotes as they form ligatures.
var latexText = map[rune]string{
	'\\': `$\backslash$`, '{': `\{`, '}': `\}`, '$': `$\$$`, '&': `\&`, '%': `\%`, '#': `\#`, '_': `\_`,
	'^': `\^{}`, '~': `\~{}`, '<': `$<$`, '>': `$>$`, '|': `$|$`, '[': `{[}`, ']': `{]}`, '*': `{*}`, '`': "{}`{}", '"': `{''}`,
	'–': `--`, '—': `---`, '‘': "{}`{}", '’': `'`, '“': "``", '”': `''`, '\u00a0': `~`, '…': `\ldots{}`,
	'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ı': `\i{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'đ': over(`\={}`, 0.15, 0) + `d`, 'Đ': over(`-`, 0.03, 0.3) + `D`,
	'£': `$\mathsterling$`, '§': `$\mathsection$`, '€': `EUR`, '¥': `JPY`,
}

var latexAccents = map[rune]string{
	'\u0300': "\\`", '\u0301': `\'`, '\u0302': `\^`, '\u0303': `\~`, '\u0304': `\=`, '\u0306': `\u`, '\u0307': `\.`,
	'\u0308': `\"`, '\u030a': `\r`, '\u030b': `\H`, '\u030c': `\v`, '\u0327': `\c`, '\u0323': `\d`,
}

// Combining marks of Vietnamese for which TeX has no accent.
const (
	hook = '\u0309'
	horn = '\u031b'
)

// over prints a mark that takes no room, moved right by ems and up by exes.
func over(mark string, right, up float64) string {
	return fmt.Sprintf(`\makebox[0pt][l]{\hspace{%.2fem}\raisebox{%.2fex}[0pt][0pt]{%s}}`, right, up, mark)
}

// accented sets an ASCII letter with combining marks. It fails if one is unknown.
func accented(letter rune, marks []rune) (string, bool) {
	text := string(letter)
	var before, after, below string
	rise := 0.0 // of a mark that is placed by hand
	if unicode.IsUpper(letter) {
		rise = 0.6
	}
	middle := 0.15 // ems to the right
	if letter == 'i' {
		middle = 0.04
	}
	topped := false
	for _, mark := range marks {
		command := latexAccents[mark]
		switch {
		case mark == horn:
			after = over(`\tiny'`, -0.12, 0.25+rise)
		case mark == hook:
			before += over(`\tiny'`, middle, 0.65+rise)
		case command == "":
			return "", false
		case command == `\d` || command == `\c`:
			below = command
		case topped: // TeX does not stack accents
			before += over(command+"{}", 0, rise)
		default:
			text = command + "{" + text + "}"
			topped = true
			rise += 0.45
		}
	}
	if letter == 'i' && before != "" && !topped {
		text = `\i{}`
	}
	if below != "" {
		text = below + "{" + text + "}"
	}
	return before + text + after, true
}

// UnicodeSwitch is the command that a document defines if its engine and fonts can set any text.
const UnicodeSwitch = `\tickpaperunicode`

var lackedText = regexp.MustCompile(regexp.QuoteMeta(`\ifdefined`+UnicodeSwitch+" ") + `([^\\]*)\\else`)

// Lacked returns the first word that [LaTeX] could not set in a source, or "".
func Lacked(source []byte) string {
	if match := lackedText.FindSubmatch(source); match != nil {
		return string(match[1])
	}
	return ""
}

// LaTeX escapes text for pdflatex with no package loaded. Characters that the standard fonts lack
// appear as code points, as in [U+4E2D], unless the document defines [UnicodeSwitch].
func LaTeX(text string) string {
	var out strings.Builder
	var lacked []rune
	runes := []rune(norm.NFD.String(Line(text)))
	for from := 0; from < len(runes); {
		to := from + 1
		for to < len(runes) && unicode.IsMark(runes[to]) {
			to++
		}
		if form, ok := latexForm(runes, from, to); ok {
			out.WriteString(switched(lacked) + form)
			lacked = nil
		} else if runes[from] < unicode.MaxASCII && !unicode.IsLetter(runes[from]) { // markup, which must not pass
			out.WriteString(switched(lacked) + LaTeX(string(runes[from])))
			lacked = slices.Clone(runes[from+1 : to])
		} else {
			lacked = append(lacked, runes[from:to]...)
		}
		from = to
	}
	return out.String() + switched(lacked)
}

// switched writes characters both as they are and as code points.
func switched(runes []rune) string {
	if len(runes) == 0 {
		return ""
	}
	text := norm.NFC.String(string(runes))
	var points []string
	for _, r := range text {
		points = append(points, fmt.Sprintf("{[}U+%04X{]}", r))
	}
	return `\ifdefined` + UnicodeSwitch + " " + text + `\else` + strings.Join(points, " ") + `\fi{}`
}

// latexForm sets runes[from:to], a character with its combining marks, if the standard fonts can.
func latexForm(runes []rune, from, to int) (string, bool) {
	r, marks := runes[from], runes[from+1:to]
	var next rune
	if to < len(runes) {
		next = runes[to]
	}
	switch {
	case r == '=' && string(marks) == "\u0338":
		return `$\neq$`, true
	case len(marks) > 0 && r < unicode.MaxASCII && unicode.IsLetter(r):
		return accented(r, marks)
	case len(marks) == 1 && latexMath[r] != "" && latexMathAccents[marks[0]] != "":
		return fmt.Sprintf("$%s{%s}$", latexMathAccents[marks[0]], latexMath[r]), true
	case len(marks) > 0:
		return "", false
	case r == '-' && next == '-':
		return "-{}", true
	case r == '-' && unicode.IsDigit(next) && (from == 0 || strings.ContainsRune(" ([", runes[from-1])):
		return "$-$", true
	case latexText[r] != "":
		return latexText[r], true
	case r < unicode.MaxASCII:
		return string(r), true
	case latexMath[r] != "":
		return "$" + latexMath[r] + "$", true
	case strings.ContainsRune(Superscripts, r):
		return "${}^{" + plainScript(r) + "}$", true
	case strings.ContainsRune(Subscripts, r):
		return "${}_{" + plainScript(r) + "}$", true
	}
	return "", false
}

func plainScript(r rune) string {
	return strings.ReplaceAll(norm.NFKC.String(string(r)), "−", "-")
}
