// Package compare judges our Monte Carlo cells against a paper's published ones.
package compare

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// published is one printed figure.
type published struct {
	table, name string
	keys        map[string]string // the name's parts, with canonical values
	printed     string
	value       float64
	decimals    int // of the last printed digit; negative for 12e3
}

// readPublished reads the cells of one table from a CSV with the columns table, cell and value.
func readPublished(r io.Reader, file, table string) ([]published, error) {
	lines := csv.NewReader(r)
	header, err := lines.Read()
	if err != nil || strings.TrimPrefix(strings.Join(header, ","), "\ufeff") != "table,cell,value" {
		return nil, fmt.Errorf("%s:1: the header must be table,cell,value", file)
	}
	var cells []published
	var tables []string
	seen := map[string]int{}
	for {
		fields, err := lines.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if fields[0] != table {
			if !slices.Contains(tables, fields[0]) {
				tables = append(tables, fields[0])
			}
			continue
		}
		line, _ := lines.FieldPos(0)
		c, err := parseCell(fields[0], fields[1], strings.TrimSpace(fields[2]))
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, line, err)
		}
		if first, repeated := seen[identity(c.keys)]; repeated {
			return nil, fmt.Errorf("%s:%d: cell %s is also on line %d", file, line, c.name, first)
		}
		seen[identity(c.keys)] = line
		cells = append(cells, c)
	}
	if len(cells) == 0 {
		return nil, fmt.Errorf("%s has no cell of table %q; its tables are %s", file, table, strings.Join(tables, ", "))
	}
	return cells, nil
}

func parseCell(table, name, printed string) (published, error) {
	c := published{table: table, name: name, printed: printed, keys: map[string]string{}}
	for part := range strings.SplitSeq(name, ";") {
		key, value, _ := strings.Cut(part, "=")
		if key == "" || value == "" || c.keys[key] != "" {
			return c, fmt.Errorf("cell %q is not of the form key=value;key=value with distinct keys", name)
		}
		c.keys[key] = canonical(value)
	}
	var err error
	if c.value, err = strconv.ParseFloat(printed, 64); err != nil || math.IsNaN(c.value) || math.IsInf(c.value, 0) {
		return c, fmt.Errorf("value %q is not a number", printed)
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(printed), "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	c.decimals = len(fraction) - power
	return c, nil
}

// canonical writes equal numbers, such as 0.010 and 0.01, the same way.
func canonical(value string) string {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return value
}

// identity is the same for the same keys in any order; fmt sorts a map's.
func identity(keys map[string]string) string { return fmt.Sprintf("%q", keys) }
