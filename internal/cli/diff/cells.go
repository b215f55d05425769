package diff

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/csv"
)

// A cell is one entry of a table, at full precision.
type cell struct {
	value string
	// se is what stands in parentheses, and seName says what that is.
	se, seName string
	// mark is the cell's stars or its verdict, and markName says which.
	mark, markName string
}

// A sheet is the cells of a table by name, such as "name=alpha;kbar=3".
type sheet struct {
	names   []string
	cells   map[string]cell
	notices []string
}

func (s *sheet) add(name string, c cell) {
	if c == (cell{}) {
		return
	}
	if s.cells == nil {
		s.cells = map[string]cell{}
	}
	for s.cells[name] != (cell{}) {
		name += "_"
	}
	s.cells[name] = c
	s.names = append(s.names, name)
}

// number returns NaN for text that is no number.
func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// parse reads the cells of a result's file.
func parse(s source, content []byte) (sheet, error) {
	if strings.HasSuffix(s.Name, ".tex") {
		return parseMacros(string(content)), nil
	}
	records, err := csv.Decode(content)
	switch {
	case err != nil || len(records) == 0:
		return sheet{}, err
	case s.node != nil && s.node.Stage == "compare":
		return parseVerdicts(records)
	}
	return parseTable(records, layoutOf(s.node), s.Simulated), nil
}

var (
	macro = regexp.MustCompile(`(?m)^\\newcommand\{\\(\w+)\}\{(.*)\}\r?$`)
	// plainMacro undoes the markup that macros puts into numbers and around text.
	plainMacro = strings.NewReplacer(`\ensuremath{-}`, "-", `{,}`, ",", `\%`, "%")
	textMacro  = regexp.MustCompile(`^\\relax\\ifmmode\\mbox\{(.*)\}\\else\{.*\}\\fi$`)
)

func parseMacros(content string) (s sheet) {
	for _, match := range macro.FindAllStringSubmatch(content, -1) {
		name := match[1]
		value := plainMacro.Replace(textMacro.ReplaceAllString(match[2], "$1"))
		if !strings.HasSuffix(name, "Notices") {
			s.add(name, cell{value: value})
		} else if value != "" {
			s.notices = append(s.notices, value)
		}
	}
	return s
}

// parseVerdicts reads our side of a comparison with published cells.
func parseVerdicts(records [][]string) (s sheet, err error) {
	at := map[string]int{}
	for _, name := range []string{"cell", "ours", "mcse", "verdict"} {
		at[name] = slices.Index(records[0], name)
		if at[name] < 0 {
			return s, fmt.Errorf("it has no column %s", name)
		}
	}
	for _, record := range records[1:] {
		s.add(record[at["cell"]], cell{record[at["ours"]], record[at["mcse"]], "mcse", record[at["verdict"]], "verdict"})
	}
	return s, nil
}
