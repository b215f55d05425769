package stagedoc

import (
	"slices"
	"strings"
)

// Search lists the stages whose pages hold all the words, in any letter case. Those with them in the name or summary come first.
func (b *Book) Search(words []string) []string {
	holdsAll := func(text string) bool {
		text = strings.ToLower(strings.Join(strings.Fields(text), " "))
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, strings.ToLower(word)) })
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
