package spec

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// Limits on what a spec may be, far above real use.
const (
	MaxBytes    = 16 << 20  // of one file
	MaxValues   = 2_000_000 // of one file or one node, with aliases and parameters expanded
	MaxDepth    = 64        // of nesting
	MaxIncludes = 100       // files in one experiment
)

// Parse reads one YAML document in UTF-8. The file's name is for messages and relative paths.
func Parse(file string, text []byte) (*Value, error) {
	p := parser{origin: Pos{File: file, Dir: filepath.Dir(file)}, open: map[*yaml.Node]bool{}}
	if len(text) > MaxBytes {
		return nil, p.origin.Errorf("the file is over the limit of %d MB for a spec", MaxBytes>>20)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return &Value{Pos: p.origin}, nil
	} else if err != nil {
		return nil, p.syntaxError(err, text)
	}
	for {
		var further yaml.Node
		if err := decoder.Decode(&further); errors.Is(err, io.EOF) {
			return p.convert(document.Content[0], 0)
		} else if err != nil {
			return nil, p.syntaxError(err, text)
		}
		if further.Content[0].Tag != "!!null" {
			return nil, p.at(&further).Errorf("a second YAML document starts here; a spec holds one, so move it to a file of its own")
		}
	}
}

type parser struct {
	origin Pos
	values int
	open   map[*yaml.Node]bool // anchors being expanded
}

var yamlMessage = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)$`)

func (p *parser) syntaxError(err error, text []byte) error {
	pos, message := p.origin, err.Error()
	pos.Line, pos.Column = 1, 1
	if parts := yamlMessage.FindStringSubmatch(message); parts != nil {
		line, _ := strconv.Atoi(parts[1]) // no line means the first
		pos.Line, message = max(line, 1), parts[2]
	}
	lines := strings.Split(string(text), "\n")
	for _, line := range lines[min(max(pos.Line-2, 0), len(lines)):min(pos.Line+1, len(lines))] {
		switch {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return pos.Errorf("not valid YAML: %s; indent with spaces, not tabs", message)
		case strings.Contains(line, "\u00a0"):
			return pos.Errorf("not valid YAML: %s; replace the no-break spaces, as pasting leaves them, with plain ones", message)
		case strings.Contains(line, " ${") || strings.Contains(line, "[${"):
			return pos.Errorf(`not valid YAML: %s; inside {} or [] put a parameter in quotes, as "${name}"`, message)
		}
	}
	return pos.Errorf("not valid YAML: %s", message)
}

func (p *parser) at(node *yaml.Node) Pos {
	pos := p.origin
	pos.Line, pos.Column = node.Line, node.Column
	return pos
}

func (p *parser) convert(node *yaml.Node, depth int) (*Value, error) {
	v := &Value{Pos: p.at(node)}
	if p.values++; p.values > MaxValues {
		return nil, v.Pos.Errorf("with its aliases expanded the spec is over the limit of %d values", MaxValues)
	}
	if depth > MaxDepth {
		return nil, v.Pos.Errorf("values are nested over the limit of %d deep", MaxDepth)
	}
	switch node.Kind {
	case yaml.AliasNode:
		if p.open[node.Alias] {
			return nil, v.Pos.Errorf("the alias *%s contains itself", node.Value)
		}
		p.open[node.Alias] = true
		defer delete(p.open, node.Alias)
		return p.convert(node.Alias, depth+1)
	case yaml.SequenceNode:
		v.Shape = List
		for _, child := range node.Content {
			item, err := p.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			v.Items = append(v.Items, item)
		}
	case yaml.MappingNode:
		v.Shape = Mapping
		return v, p.fillMapping(v, node.Content, depth)
	default:
		if node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!") {
			return nil, v.Pos.Errorf("YAML reads %s as a tag; put text that starts with ! in quotes", node.Tag)
		}
		if node.Tag != "!!null" {
			v.Shape, v.Text, v.Quoted = Scalar, node.Value, node.Style != 0 && node.Tag == "!!str"
		}
	}
	return v, nil
}

func (p *parser) fillMapping(v *Value, pairs []*yaml.Node, depth int) error {
	written := make(map[string]Pos, len(pairs)/2)
	var merged []Entry
	for i := 0; i+1 < len(pairs); i += 2 {
		key, pos := pairs[i], p.at(pairs[i])
		if key.Kind != yaml.ScalarNode {
			return pos.Errorf("a key must be plain text")
		}
		value, err := p.convert(pairs[i+1], depth+1)
		if err != nil {
			return err
		}
		if key.Tag == "!!merge" {
			for _, source := range value.AsList() {
				entries, err := source.AsMapping("what << merges")
				if err != nil {
					return err
				}
				merged = append(merged, entries...)
			}
			continue
		}
		if first, ok := written[key.Value]; ok {
			return pos.Errorf("the key %q is given twice, first on line %d; remove one", key.Value, first.Line)
		}
		written[key.Value] = pos
		v.Entries = append(v.Entries, Entry{Key: key.Value, Pos: pos, Value: value})
	}
	for _, entry := range merged {
		if _, ok := written[entry.Key]; !ok {
			written[entry.Key] = entry.Pos
			v.Entries = append(v.Entries, entry)
		}
	}
	return nil
}
