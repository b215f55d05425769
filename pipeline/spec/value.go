// Package spec reads experiment files strictly, and remembers where each value
// was written so that every refusal can point at it.
package spec

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// Pos is a place in a spec. A value from the command line has only a File: its flag.
type Pos struct {
	File         string
	Line, Column int
	// Dir is the folder that relative paths written here start from.
	Dir string
}

func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Errorf blames this place.
func (p Pos) Errorf(format string, args ...any) error {
	return &Error{Pos: p, Message: fmt.Sprintf(format, args...)}
}

// Error is a fault in a spec.
type Error struct {
	Pos     Pos
	Message string
}

func (e *Error) Error() string { return e.Pos.String() + ": " + e.Message }

// Shape tells scalars, lists and mappings apart.
type Shape uint8

// The shapes of a value.
const (
	Null Shape = iota
	Scalar
	List
	Mapping
)

// Value is a YAML value with its aliases and merges resolved.
type Value struct {
	Pos     Pos
	Shape   Shape
	Text    string // of a Scalar, as written
	Quoted  bool   // the Scalar is text, whatever it looks like
	Items   []*Value
	Entries []Entry
}

// Entry is a key of a mapping and its value.
type Entry struct {
	Key   string
	Pos   Pos
	Value *Value
}

// Get returns the value of a key, or nil. v may be nil.
func (v *Value) Get(key string) *Value {
	if v == nil {
		return nil
	}
	for _, entry := range v.Entries {
		if entry.Key == key {
			return entry.Value
		}
	}
	return nil
}

// Keys lists a mapping's keys as written. v may be nil.
func (v *Value) Keys() []string {
	if v == nil {
		return nil
	}
	keys := make([]string, len(v.Entries))
	for i, entry := range v.Entries {
		keys[i] = entry.Key
	}
	return keys
}

// Absent reports whether v is nil or null.
func (v *Value) Absent() bool { return v == nil || v.Shape == Null }

// With returns a mapping with the entries added, or put in place of v's. v may be nil.
func (v *Value) With(entries ...Entry) *Value {
	merged := &Value{Shape: Mapping}
	if v != nil {
		merged.Pos, merged.Entries = v.Pos, slices.Clone(v.Entries)
	}
	for _, entry := range entries {
		if i := slices.IndexFunc(merged.Entries, func(old Entry) bool { return old.Key == entry.Key }); i >= 0 {
			merged.Entries[i] = entry
		} else {
			merged.Entries = append(merged.Entries, entry)
		}
	}
	return merged
}

// AsList returns a list's items, or any other value as a list of one.
func (v *Value) AsList() []*Value {
	switch {
	case v.Absent():
		return nil
	case v.Shape == List:
		return v.Items
	}
	return []*Value{v}
}

// describe words a value for a message.
func (v *Value) describe() string {
	switch v.Shape {
	case Null:
		return "nothing"
	case List:
		return "a list"
	case Mapping:
		return "a mapping"
	}
	if v.Quoted {
		return fmt.Sprintf("the text %q", v.Text)
	}
	return fmt.Sprintf("%q", v.Text)
}

// AsMapping returns the entries of v, which must be a mapping or absent.
func (v *Value) AsMapping(what string) ([]Entry, error) {
	if v.Absent() {
		return nil, nil
	}
	if v.Shape != Mapping {
		return nil, v.Pos.Errorf("%s must be a mapping such as {key: value}, not %s", what, v.describe())
	}
	return v.Entries, nil
}

// Only refuses a value that is no mapping or has other keys than the known ones.
func (v *Value) Only(what string, known []string) error {
	entries, err := v.AsMapping(what)
	for _, entry := range entries {
		if !slices.Contains(known, entry.Key) {
			return entry.Pos.Errorf("unknown key %q in %s; %s", entry.Key, what, suggest.Hint(entry.Key, known))
		}
	}
	return err
}
