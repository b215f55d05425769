package stagedoc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

const lineWidth = 100

func wrap(text, indent string) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < lineWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(append(lines, ""), "\n")
}

func portWords(port stage.Port) string {
	if port.Optional {
		return strings.TrimSpace("Optional. " + port.Doc)
	}
	return port.Doc
}

// traits words what the runner does for the stage.
func (p Page) traits() (text string) {
	if len(p.By) > 0 {
		text += fmt.Sprintf(" By default it runs by %s, and by the matrix axes above it.", strings.Join(p.By, " and "))
	} else if p.Series {
		text += " By default it runs by the matrix axes above it."
	}
	if p.Simulates {
		text += " Its outputs are marked as simulated."
	} else if p.Random {
		text += " It draws random numbers."
	}
	return text
}

func (p Param) facts() string {
	if p.Default != "" && p.Default != "required" {
		p.Default = "default " + p.Default
	}
	return strings.Join(slices.DeleteFunc([]string{p.Type, p.Limits, p.Default}, func(fact string) bool { return fact == "" }), "; ")
}

// Text lays the page out for a terminal.
func (p Page) Text() string {
	text := p.Name + ": " + p.Summary + "\n\n" + wrap(p.Doc+p.traits(), "")
	for i, ports := range [][]stage.Port{p.Inputs, p.Outputs} {
		if len(ports) > 0 {
			text += "\n" + []string{"Inputs", "Outputs"}[i] + "\n"
		}
		for _, port := range ports {
			text += "  " + port.Name + "\n" + wrap(portWords(port), "      ")
		}
	}
	if len(p.Params) > 0 {
		text += "\nParameters\n"
	}
	for _, param := range p.Params {
		text += "  " + param.Key + " (" + param.facts() + ")\n" + wrap(param.Doc, "      ")
	}
	return text + "\n"
}

var inMarkdown = strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`, "$", `\$`)

// Markdown writes the whole reference.
func (b *Book) Markdown() string {
	var text strings.Builder
	text.WriteString("# Stages\n\nThis page is made by `make docs` from the stages' source. `tickpaper stages NAME` prints one entry.\n\n| Stage | Does |\n|---|---|\n")
	for _, name := range Names() {
		fmt.Fprintf(&text, "| [`%s`](#%s) | %s |\n", name, strings.ReplaceAll(name, ".", ""), inMarkdown.Replace(Info(name).Summary))
	}
	for _, name := range Names() {
		p, _ := b.Page(name)
		fmt.Fprintf(&text, "\n## %s\n\n%s\n", name, wrap(inMarkdown.Replace(p.Doc+p.traits()), ""))
		for i, ports := range [][]stage.Port{p.Inputs, p.Outputs} {
			for _, port := range ports {
				fmt.Fprintf(&text, "- %s `%s`: %s\n", []string{"Input", "Output"}[i], port.Name, inMarkdown.Replace(portWords(port)))
			}
		}
		if len(p.Params) > 0 {
			text.WriteString("\n| Parameter | Takes | Meaning |\n|---|---|---|\n")
		}
		for _, param := range p.Params {
			fmt.Fprintf(&text, "| `%s` | %s | %s |\n", param.Key, inMarkdown.Replace(param.facts()), inMarkdown.Replace(param.Doc))
		}
	}
	return text.String()
}
