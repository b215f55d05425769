package spec

import (
	"encoding"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Bind decodes a node's "with" over a stage's defaults and runs the stage's own
// check. Faults that have no place of their own are blamed on node.
func Bind(s *stage.Stage, with *Value, node Pos) (reflect.Value, stage.Bound, error) {
	if with.Absent() {
		with = &Value{Shape: Mapping}
	}
	if with.Pos.File == "" {
		with = &Value{Pos: node, Shape: with.Shape, Entries: with.Entries}
	}
	params := s.Defaults()
	if err := Decode(with, params, s.Name); err != nil {
		return params, stage.Bound{}, err
	}
	bound, err := s.Bind(params)
	if err == nil {
		return params, bound, nil
	}
	if bad, ok := errors.AsType[*stage.ParamError](err); ok && with.Get(bad.Key) != nil {
		node = with.Get(bad.Key).Pos
	}
	return params, bound, node.Errorf("%s: %v", s.Name, err)
}

// Decode stores v in target, refusing unknown keys, wrong types and values out of
// range. Null leaves the target as it is. The name words the target in messages.
func Decode(v *Value, target reflect.Value, name string) error {
	return decode(v, target, Field{Key: name})
}

func decode(v *Value, target reflect.Value, field Field) error {
	if v.Absent() {
		return nil
	}
	t := target.Type()
	if t == jsonType {
		target.SetBytes(v.appendJSON(nil))
		return nil
	}
	if IsText(t) && (v.Shape == Scalar || (t.Kind() != reflect.Slice && len(Fields(t)) == 0)) {
		return decodeText(v, target, field)
	}
	switch t.Kind() {
	case reflect.Pointer:
		inner := Fresh(t.Elem())
		if !target.IsNil() {
			inner.Set(target.Elem())
		}
		target.Set(inner.Addr())
		return decode(v, inner, field)
	case reflect.Struct:
		return decodeStruct(v, target, field.Key)
	case reflect.Slice, reflect.Array:
		return decodeList(v, target, field)
	case reflect.Map:
		entries, err := v.AsMapping(field.Key)
		target.Set(reflect.MakeMap(t))
		for _, entry := range entries {
			item := Fresh(t.Elem())
			if err := decode(entry.Value, item, field); err != nil {
				return err
			}
			target.SetMapIndex(reflect.ValueOf(entry.Key).Convert(t.Key()), item)
		}
		return err
	}
	return decodeScalar(v, target, field)
}

func decodeText(v *Value, target reflect.Value, field Field) error {
	if v.Shape != Scalar {
		return v.Pos.Errorf("%s must be a single value, not %s", field.Key, v.describe())
	}
	if err := checkEnum(v, field); err != nil {
		return err
	}
	parsed := Fresh(target.Type())
	if err := parsed.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(v.Text)); err != nil {
		return v.Pos.Errorf("%s: %v", field.Key, err)
	}
	target.Set(parsed)
	return nil
}

func decodeStruct(v *Value, target reflect.Value, name string) error {
	fields := Fields(target.Type())
	keys := make([]string, len(fields))
	for i, field := range fields {
		keys[i] = field.Key
	}
	if err := v.Only(name, keys); err != nil {
		return err
	}
	for _, field := range fields {
		given := v.Get(field.Key)
		if given.Absent() && field.Required() {
			return v.Pos.Errorf("%s needs the key %q; add it", name, field.Key)
		}
		if err := decode(given, target.FieldByIndex(field.Index), field); err != nil {
			return err
		}
	}
	return nil
}

func decodeList(v *Value, target reflect.Value, field Field) error {
	items := v.AsList()
	if target.Kind() == reflect.Slice {
		target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	} else if len(items) != target.Len() {
		return v.Pos.Errorf("%s must be a list of %d values, not %d", field.Key, target.Len(), len(items))
	}
	element := target.Type().Elem()
	for i, item := range items {
		if item.Absent() && element.Kind() != reflect.Pointer {
			return item.Pos.Errorf("item %d of %s is empty; give a value or remove it", i+1, field.Key)
		}
		target.Index(i).Set(Fresh(element))
		if err := decode(item, target.Index(i), field); err != nil {
			return err
		}
	}
	return nil
}

func decodeScalar(v *Value, target reflect.Value, field Field) error {
	wrong := func(wanted string) error {
		advice := ""
		if _, numeric := ParseNumber(v.Text); v.Quoted && numeric {
			advice = "; remove the quotes"
		} else if v.Shape == List {
			advice = "; to run the node for each value, move the key to matrix"
		}
		return v.Pos.Errorf("%s must be %s, not %s%s", field.Key, wanted, v.describe(), advice)
	}
	number, numeric := v.Number()
	switch {
	case target.Kind() == reflect.String:
		if v.Shape != Scalar {
			return wrong("text")
		}
		target.SetString(v.Text)
		if target.Type() == pathType && v.Text != "" {
			target.SetString(resolve(v.Pos.Dir, v.Text))
		}
		return checkEnum(v, field)
	case target.Kind() == reflect.Bool:
		truth, ok := v.Bool()
		if !ok {
			return wrong("true or false")
		}
		target.SetBool(truth)
		return nil
	case target.CanFloat():
		if !numeric {
			return wrong("a number")
		}
		target.SetFloat(number)
	case !target.CanInt() && !target.CanUint():
		return v.Pos.Errorf("%s has the Go type %s, which a spec cannot set", field.Key, target.Type())
	default:
		whole, ok := v.Whole()
		switch {
		case !ok:
			return wrong("a whole number")
		case target.CanInt() && !target.OverflowInt(whole):
			target.SetInt(whole)
		case target.CanUint() && whole >= 0 && !target.OverflowUint(uint64(whole)):
			target.SetUint(uint64(whole))
		default:
			return v.Pos.Errorf("%s is out of range at %s", field.Key, v.Text)
		}
	}
	if err := checkEnum(v, field); err != nil {
		return err
	}
	return checkBounds(v, number, field)
}

func resolve(dir, path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func checkEnum(v *Value, field Field) error {
	if allowed := field.Enum(); allowed != nil && !slices.Contains(allowed, v.Text) {
		return v.Pos.Errorf("%s cannot be %q; %s", field.Key, v.Text, suggest.Hint(v.Text, allowed))
	}
	return nil
}

// Bound is a tag that limits a number.
type Bound struct {
	Tag, Words string
	holds      func(x, limit float64) bool
}

// Bounds lists the tags that limit a number.
var Bounds = []Bound{
	{"min", "at least", func(x, limit float64) bool { return x >= limit }},
	{"above", "above", func(x, limit float64) bool { return x > limit }},
	{"max", "at most", func(x, limit float64) bool { return x <= limit }},
	{"below", "below", func(x, limit float64) bool { return x < limit }},
}

// Range words a field's bounds, as "at least 1 and at most 13".
func (f Field) Range() string {
	var words []string
	for _, bound := range Bounds {
		if limit := f.Tag.Get(bound.Tag); limit != "" {
			words = append(words, bound.Words+" "+limit)
		}
	}
	return strings.Join(words, " and ")
}

func checkBounds(v *Value, x float64, field Field) error {
	for _, bound := range Bounds {
		if limit, ok := ParseNumber(field.Tag.Get(bound.Tag)); ok && !bound.holds(x, limit) {
			return v.Pos.Errorf("%s is out of range at %s; it must be %s", field.Key, v.Text, field.Range())
		}
	}
	return nil
}

// ParseNumber reads a decimal number or .inf. A leading zero does not mean octal.
func ParseNumber(text string) (float64, bool) {
	switch strings.ToLower(text) {
	case ".inf", "+.inf":
		return math.Inf(1), true
	case "-.inf":
		return math.Inf(-1), true
	case "":
		return 0, false
	}
	if strings.Trim(text, "0123456789+-._eE") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return x, err == nil
}

// Number returns the value of an unquoted number.
func (v *Value) Number() (float64, bool) {
	if v.Shape != Scalar || v.Quoted {
		return 0, false
	}
	return ParseNumber(v.Text)
}

// Whole returns the value of an unquoted whole number; 1e3 is one, 1.5 is not.
func (v *Value) Whole() (int64, bool) {
	x, ok := v.Number()
	if exact, err := strconv.ParseInt(strings.ReplaceAll(v.Text, "_", ""), 10, 64); ok && err == nil {
		return exact, true
	}
	return int64(x), ok && x == math.Trunc(x) && math.Abs(x) <= 1<<53
}

// Bool returns the value of an unquoted true or false, in any letter case.
func (v *Value) Bool() (truth, ok bool) {
	truth = strings.EqualFold(v.Text, "true")
	return truth, v.Shape == Scalar && !v.Quoted && (truth || strings.EqualFold(v.Text, "false"))
}
