package stagedoc

import (
	"slices"
	"strings"
	"unicode"
)

// Search lists the stages whose pages hold all the words, in any letter case and singular or plural.
// Those with them in the name or summary come first.
func (b *Book) Search(words []string) []string {
	wanted := stems(strings.Join(words, " "))
	holdsAll := func(text string) bool {
		held := stems(text)
		return len(wanted) > 0 && !slices.ContainsFunc(wanted, func(stem string) bool { return !slices.Contains(held, stem) })
	}
	var first, rest []string
	for _, name := range Names() {
		page, _ := b.Page(name) // it is one of Names
		switch {
		case holdsAll(name + " " + page.Summary):
			first = append(first, name)
		case holdsAll(page.Text()):
			rest = append(rest, name)
		}
	}
	return append(first, rest...)
}

// stems cuts a text into its words, in lower case and without a last s.
func stems(text string) []string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range words {
		words[i] = strings.TrimSuffix(word, "s")
	}
	return words
}
