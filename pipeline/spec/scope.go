package spec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// Scope gives values to the ${names} in a spec.
type Scope struct {
	parent *Scope
	values map[string]*Value
	// unexpanded holds parameters not yet looked up; nil marks one being expanded.
	unexpanded map[string]*Value
	used       map[string]bool
}

// Scope expands the experiment's parameters, which may refer to each other.
// It adds seed, and data under --data.
func (e *Experiment) Scope() (*Scope, error) {
	s := (*Scope)(nil).Inner(Entry{Key: "seed", Value: &Value{Pos: e.Pos, Shape: Scalar, Text: strconv.FormatInt(e.Seed, 10)}})
	s.unexpanded = map[string]*Value{}
	for _, name := range e.Params.Keys() {
		s.unexpanded[name] = e.Params.Get(name)
	}
	if e.Data != "" {
		delete(s.unexpanded, "data")
		s.values["data"] = Text(Pos{File: "--data"}, e.Data)
	}
	for _, name := range e.Params.Keys() {
		if _, err := s.Lookup(name, e.Pos); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Text makes a value that is text whatever it looks like.
func Text(pos Pos, text string) *Value {
	return &Value{Pos: pos, Shape: Scalar, Text: text, Quoted: true}
}

// Inner returns a scope in which the entries hide the names of s.
func (s *Scope) Inner(entries ...Entry) *Scope {
	inner := &Scope{parent: s, values: make(map[string]*Value, len(entries)), used: map[string]bool{}}
	for _, entry := range entries {
		inner.values[entry.Key] = entry.Value
	}
	return inner
}

// Used reports whether one of the scope's own names has been looked up.
func (s *Scope) Used(name string) bool { return s.used[name] }

// Lookup returns the value of a name such as reps or model.p.
func (s *Scope) Lookup(name string, at Pos) (*Value, error) {
	path := strings.Split(name, ".")
	v, err := s.find(path[0], at)
	for i := 1; err == nil && i < len(path); i++ {
		if v.Get(path[i]) == nil {
			return nil, at.Errorf("${%s}: %s has no key %q; %s", name, path[i-1], path[i], suggest.Hint(path[i], v.Keys()))
		}
		v = v.Get(path[i])
	}
	return v, err
}

func (s *Scope) find(name string, at Pos) (*Value, error) {
	for scope := s; scope != nil; scope = scope.parent {
		if raw, waiting := scope.unexpanded[name]; waiting {
			if raw == nil {
				return nil, at.Errorf("the parameter %q is defined by itself", name)
			}
			scope.unexpanded[name] = nil
			v, err := scope.Expand(raw)
			if err != nil {
				return nil, err
			}
			scope.values[name] = v
			delete(scope.unexpanded, name)
		}
		if v, ok := scope.values[name]; ok {
			scope.used[name] = true
			return v, nil
		}
	}
	return nil, at.Errorf("no parameter %q; %s", name, suggest.Hint(name, s.names()))
}

func (s *Scope) names() []string {
	var names []string
	for scope := s; scope != nil; scope = scope.parent {
		for _, values := range []map[string]*Value{scope.values, scope.unexpanded} {
			for name := range values {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Expand replaces each ${name} in v. A scalar that is nothing else takes the
// parameter's type; $${ stands for a plain ${.
func (s *Scope) Expand(v *Value) (*Value, error) {
	if v == nil {
		return nil, nil
	}
	x := expansion{scope: s}
	return x.expand(v, 0)
}

type expansion struct {
	scope        *Scope
	values, text int
}

func (x *expansion) expand(v *Value, depth int) (*Value, error) {
	if v.Shape == Scalar && strings.Contains(v.Text, "${") {
		expanded, err := x.substitute(v)
		if err == nil && !x.fits(expanded, depth) {
			err = v.Pos.Errorf("with its parameters expanded this is over the limit of %d values, %d MB or %d levels", MaxValues, MaxBytes>>20, MaxDepth)
		}
		return expanded, err
	}
	if v.Shape == Scalar || v.Shape == Null {
		return v, nil
	}
	expanded := &Value{Pos: v.Pos, Shape: v.Shape, Items: slices.Clone(v.Items), Entries: slices.Clone(v.Entries)}
	var err error
	for i := 0; err == nil && i < len(v.Items); i++ {
		expanded.Items[i], err = x.expand(v.Items[i], depth+1)
	}
	for i := 0; err == nil && i < len(v.Entries); i++ {
		expanded.Entries[i].Value, err = x.expand(v.Entries[i].Value, depth+1)
	}
	return expanded, err
}

// fits counts v against the limits.
func (x *expansion) fits(v *Value, depth int) bool {
	x.values, x.text = x.values+1, x.text+len(v.Text)
	return x.values <= MaxValues && x.text <= MaxBytes && depth <= MaxDepth &&
		!slices.ContainsFunc(v.Items, func(item *Value) bool { return !x.fits(item, depth+1) }) &&
		!slices.ContainsFunc(v.Entries, func(entry Entry) bool { return !x.fits(entry.Value, depth+1) })
}

func (x *expansion) substitute(v *Value) (*Value, error) {
	var text strings.Builder
	for rest := v.Text; text.Len() <= MaxBytes; {
		before, after, found := strings.Cut(rest, "${")
		if !found {
			text.WriteString(rest)
			break
		}
		if strings.HasSuffix(before, "$") {
			text.WriteString(before + "{")
			rest = after
			continue
		}
		name, after, closed := strings.Cut(after, "}")
		if !closed {
			return nil, v.Pos.Errorf("${ is not closed; add }, or write $${ for the two characters")
		}
		value, err := x.scope.Lookup(strings.TrimSpace(name), v.Pos)
		if err != nil || len(name)+3 == len(v.Text) {
			return value, err
		}
		if label := value.Get("label"); label != nil {
			value = label
		}
		if value.Shape != Scalar {
			return nil, v.Pos.Errorf("${%s} is %s, which cannot stand inside text", name, value.describe())
		}
		text.WriteString(before + value.Text)
		rest = after
	}
	return Text(v.Pos, text.String()), nil
}

// String writes a value on one line, with its keys sorted.
func (v *Value) String() string {
	var items []string
	switch {
	case v.Absent():
		return "null"
	case v.Shape == List:
		for _, item := range v.Items {
			items = append(items, item.String())
		}
		return "[" + strings.Join(items, ", ") + "]"
	case v.Shape == Mapping:
		for _, entry := range v.Entries {
			items = append(items, entry.Key+": "+entry.Value.String())
		}
		slices.Sort(items)
		return "{" + strings.Join(items, ", ") + "}"
	}
	return v.Text
}

// ParseSetting reads name=value from the command line. The value is YAML, and
// 3,5 is short for [3, 5] if list says that the name takes a list.
func ParseSetting(setting string, list func(name string) bool) (Entry, error) {
	pos := Pos{File: "--set " + setting, Dir: "."}
	name, text, ok := strings.Cut(setting, "=")
	if name = strings.TrimSpace(name); !ok || name == "" {
		return Entry{}, pos.Errorf("write name=value")
	}
	if strings.TrimSpace(text) == "" { // as from a shell's variable that is not set
		return Entry{}, pos.Errorf(`the value is missing; for none write null, [] or ""`)
	}
	if list(name) && !strings.HasPrefix(strings.TrimSpace(text), "[") {
		text = "[" + text + "]"
	}
	v, err := Parse(pos.File, []byte(text))
	if err != nil {
		return Entry{}, err
	}
	v.place(pos)
	return Entry{Key: name, Pos: pos, Value: v}, nil
}

func (v *Value) place(pos Pos) {
	v.Pos = pos
	for _, item := range v.Items {
		item.place(pos)
	}
	for i := range v.Entries {
		v.Entries[i].Pos = pos
		v.Entries[i].Value.place(pos)
	}
}
