package diff

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/results"
)

// A layout is what tabulate's parameters say of the columns of its CSV. Its zero value suits any CSV.
type layout struct {
	Rows, Panels []string
	Parts        []layout
	// seNames are the expressions that stand in parentheses.
	seNames []string
}

var seParameter = regexp.MustCompile(`"se":\s*("(?:[^"\\]|\\.)+")`)

// layoutOf reads a node's parameters. The node may be nil.
func layoutOf(n *results.Node) (l layout) {
	l.seNames = []string{"se"}
	if n == nil || n.Stage != "tabulate" || len(n.Cells) == 0 {
		return l
	}
	_ = json.Unmarshal(n.Cells[0].Params, &l) // what is not understood is guessed from the header
	for _, match := range seParameter.FindAllSubmatch(n.Cells[0].Params, -1) {
		var name string
		if json.Unmarshal(match[1], &name) == nil {
			l.seNames = append(l.seNames, name)
		}
	}
	return l
}

// A part is the records of one part of a table, and the places of the columns that they fill.
type part struct {
	header  []string
	records [][]string
	used    []int
}

// parseTable reads a table in its printed shape. Simulated says that it has a column to that effect.
func parseTable(records [][]string, l layout, simulated bool) (s sheet) {
	header, body := records[0], records[1:]
	last := func(name string) bool {
		return len(header) > 1 && strings.TrimRight(header[len(header)-1], "_") == name
	}
	if last("notices") {
		header = header[:len(header)-1]
		s.notices = noticesIn(body, len(header))
	}
	if last("data") && (simulated || len(body) > 0 && body[0][len(header)-1] == "simulated") {
		header = header[:len(header)-1]
		s.notices = append(s.notices, "based on simulated data")
	}
	parts := split(header, body)
	for i, p := range parts {
		own := l
		if len(l.Parts) == len(parts) {
			own = l.Parts[i]
		} else {
			for _, other := range l.Parts { // some part was empty, and it is not known which
				own.Rows = slices.Concat(own.Rows, other.Panels, other.Rows)
			}
		}
		p.addTo(&s, p.keys(own), l.seNames)
	}
	return s
}

func noticesIn(records [][]string, column int) (notices []string) {
	for _, record := range records {
		if record[column] != "" {
			notices = append(notices, strings.Split(record[column], " | ")...)
		}
	}
	slices.Sort(notices)
	return slices.Compact(notices)
}

func split(header []string, records [][]string) (parts []part) {
	for i, record := range records {
		if i == 0 || header[0] == "part" && record[0] != records[i-1][0] {
			parts = append(parts, part{header: header})
		}
		parts[len(parts)-1].records = append(parts[len(parts)-1].records, record)
	}
	for i, p := range parts {
		for j := range header {
			if len(parts) == 1 || slices.ContainsFunc(p.records, func(record []string) bool { return record[j] != "" }) {
				parts[i].used = append(parts[i].used, j)
			}
		}
	}
	return parts
}

// keys returns the places of the columns that name the rows. Where values stand under headings such as "kbar=3",
// these are all the others. Elsewhere they are those that the layout names, the panels that tabulate put before
// them, and in a plain listing the leading columns of text.
func (p part) keys(l layout) (keys []int) {
	underHeading := func(j int) bool { return strings.Contains(p.header[j], "=") }
	if slices.ContainsFunc(p.used, underHeading) {
		return slices.DeleteFunc(slices.Clone(p.used), underHeading)
	}
	named := func(j int) bool {
		return slices.Contains(l.Rows, p.header[j]) || slices.Contains(l.Panels, p.header[j])
	}
	lastNamed := -1
	for _, j := range p.used {
		if named(j) || p.header[j] == "statistic" && slices.Contains(l.Rows, "values") {
			lastNamed = j
		}
	}
	leading := true
	for i, j := range p.used {
		text := p.holdsText(j) || j == 0 && p.header[j] == "part"
		leading = leading && (named(j) || text)
		isLast := i == len(p.used)-1
		if named(j) || j <= lastNamed && text || len(l.Rows) == 0 && leading && !isLast {
			keys = append(keys, j)
		}
	}
	return keys
}

func (p part) holdsText(column int) bool {
	return slices.ContainsFunc(p.records, func(record []string) bool { return record[column] != "" && math.IsNaN(number(record[column])) })
}

// addTo adds the part's cells. Rows that their keys do not tell apart are numbered.
func (p part) addTo(s *sheet, keys []int, seNames []string) {
	places := map[string]int{}
	for j, name := range p.header {
		places[name] = j
	}
	values := slices.DeleteFunc(slices.Clone(p.used), func(j int) bool {
		return slices.Contains(keys, j) || slices.ContainsFunc(append([]string{"stars"}, seNames...), func(extra string) bool {
			owner, cut := strings.CutSuffix(p.header[j], " "+extra)
			_, present := places[owner]
			return cut && present
		})
	})
	seen := map[string]int{}
	for _, record := range p.records {
		row := ""
		for _, j := range keys {
			if record[j] != "" {
				row += p.header[j] + "=" + record[j] + ";"
			}
		}
		seen[row]++
		if seen[row] > 1 || row == "" && len(p.records) > 1 {
			row += fmt.Sprintf("row=%d;", seen[row])
		}
		for _, j := range values {
			s.add(row+p.header[j], cellAt(record, j, p.header[j], places, seNames))
		}
	}
}

// cellAt gathers a value and what its companion columns say.
func cellAt(record []string, column int, name string, places map[string]int, seNames []string) cell {
	c := cell{value: record[column]}
	for _, seName := range seNames {
		if j, present := places[name+" "+seName]; present && record[j] != "" {
			c.se = record[j]
			c.seName = seName
		}
	}
	if j, present := places[name+" stars"]; present && record[j] != "" {
		c.mark = record[j]
		c.markName = "stars"
	}
	return c
}
