package tabulate

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/csv"
)

// A sheet is a rectangle of text that grows a column for each new name.
type sheet struct {
	names   []string
	places  map[string]int
	records []map[int]string
}

// put sets a field of a record. A name that the record has already is lengthened until it is new.
func (s *sheet) put(record int, name, text string) {
	if record == len(s.records) {
		s.records = append(s.records, map[int]string{})
	}
	place, known := s.places[name]
	if !known {
		place = len(s.names)
		s.places[name] = place
		s.names = append(s.names, name)
	}
	if _, taken := s.records[record][place]; taken {
		s.put(record, name+"_", text)
		return
	}
	s.records[record][place] = text
}

// csv writes the table's shape with the input's own names and full precision, under one line of header.
func (d *document) csv() []byte {
	s := sheet{places: map[string]int{}}
	var notices []string
	for number, g := range d.grids {
		seNames, withStars := g.extras()
		for _, r := range g.rows {
			record := len(notices)
			if len(d.grids) > 1 {
				s.put(record, "part", g.partName(number))
			}
			for k, name := range g.keyNames {
				s.put(record, name, r.keys[k])
			}
			for j, c := range r.cells {
				s.put(record, g.columns[j].name, c.raw)
				for _, name := range seNames[j] {
					s.put(record, g.columns[j].name+" "+name, map[string]string{c.seName: c.rawSE}[name])
				}
				if withStars[j] {
					s.put(record, g.columns[j].name+" stars", c.stars)
				}
			}
			notices = append(notices, d.noticesOn(g, r, record == 0))
		}
	}
	for record, text := range notices {
		if d.simulated {
			s.put(record, "data", "simulated")
		}
		if len(d.footnotes) > 0 {
			s.put(record, "notices", text)
		}
	}
	return s.bytes()
}

func (g *grid) partName(number int) string {
	if len(g.title) > 0 {
		return g.title.String()
	}
	return strconv.Itoa(number + 1)
}

// extras returns for each column the names of what it has in parentheses, and whether it has stars.
func (g *grid) extras() (seNames [][]string, withStars []bool) {
	seNames, withStars = make([][]string, len(g.columns)), make([]bool, len(g.columns))
	for _, r := range g.rows {
		for j, c := range r.cells {
			if c.rawSE != "" && !slices.Contains(seNames[j], c.seName) {
				seNames[j] = append(seNames[j], c.seName)
			}
			withStars[j] = withStars[j] || c.stars != ""
		}
	}
	return seNames, withStars
}

// noticesOn words the footnotes of a row's cells. Those on the whole table go with the first row.
func (d *document) noticesOn(g *grid, r row, first bool) string {
	columns := map[*footnote][]string{}
	for j, c := range r.cells {
		for _, f := range c.footnotes {
			if f.marker != "" {
				columns[f] = append(columns[f], g.columns[j].name)
			}
		}
	}
	footnotes := d.footnotes
	if !first {
		footnotes = slices.SortedFunc(maps.Keys(columns), byPlace)
	}
	var texts []string
	for _, f := range footnotes {
		switch where := columns[f]; {
		case f.marker == "":
			texts = append(texts, "whole table: "+f.text)
		case len(where) == len(r.cells):
			texts = append(texts, f.text)
		case len(where) > 0:
			texts = append(texts, strings.Join(where, ", ")+": "+f.text)
		}
	}
	return strings.Join(texts, " | ")
}

func (s *sheet) bytes() []byte {
	lines := [][]string{s.names}
	for _, record := range s.records {
		fields := make([]string, len(s.names))
		for place, text := range record {
			fields[place] = text
		}
		lines = append(lines, fields)
	}
	return csv.Encode(lines)
}
