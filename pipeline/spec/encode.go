package spec

import (
	"encoding"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Encode writes decoded parameters as canonical JSON, and lists their paths. A path
// is written as its base name, and a folder as ".", since where files lie changes nothing.
func Encode(params reflect.Value) (text json.RawMessage, paths []string) {
	var e encoder
	e.encode(params)
	return e.text, e.paths
}

type encoder struct {
	text  []byte
	paths []string
}

func (e *encoder) encode(v reflect.Value) {
	t := v.Type()
	switch {
	case t == pathType:
		e.path(v.String())
	case t == jsonType && !v.IsNil():
		e.text = append(e.text, v.Bytes()...)
	case t.Kind() == reflect.Pointer && v.IsNil():
		e.text = append(e.text, "null"...)
	case t.Kind() == reflect.Pointer:
		e.encode(v.Elem())
	case IsText(t) && t.Kind() != reflect.Slice && len(Fields(t)) == 0:
		e.quote(textOf(v))
	case t.Kind() == reflect.Struct:
		e.structure(v)
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		e.list(v)
	case t.Kind() == reflect.Map:
		e.mapping(v)
	default:
		e.scalar(v)
	}
}

func textOf(v reflect.Value) string {
	addressable := reflect.New(v.Type())
	addressable.Elem().Set(v)
	marshaler, ok := addressable.Interface().(encoding.TextMarshaler)
	if !ok {
		panic("the parameter type " + v.Type().String() + " has UnmarshalText but no MarshalText")
	}
	text, err := marshaler.MarshalText()
	if err != nil {
		return err.Error()
	}
	return string(text)
}

func (e *encoder) path(path string) {
	name := ""
	if path != "" {
		e.paths, name = append(e.paths, path), filepath.Base(path)
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			name = "."
		}
	}
	e.quote(name)
}

func (e *encoder) structure(v reflect.Value) {
	e.text = append(e.text, '{')
	if IsText(v.Type()) { // the text may hold more than the fields do
		e.key("text form")
		e.quote(textOf(v))
	}
	for _, field := range Fields(v.Type()) {
		e.key(field.Key)
		e.encode(v.FieldByIndex(field.Index))
	}
	e.text = append(e.text, '}')
}

// list and mapping tell nil from empty, as a stage can.
func (e *encoder) list(v reflect.Value) {
	if v.Kind() == reflect.Slice && v.IsNil() {
		e.text = append(e.text, "null"...)
		return
	}
	e.text = append(e.text, '[')
	for i := range v.Len() {
		if i > 0 {
			e.text = append(e.text, ',')
		}
		e.encode(v.Index(i))
	}
	e.text = append(e.text, ']')
}

func (e *encoder) mapping(v reflect.Value) {
	if v.IsNil() {
		e.text = append(e.text, "null"...)
		return
	}
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	e.text = append(e.text, '{')
	for _, key := range keys {
		e.key(key.String())
		e.encode(v.MapIndex(key))
	}
	e.text = append(e.text, '}')
}

func (e *encoder) key(key string) {
	if e.text[len(e.text)-1] != '{' {
		e.text = append(e.text, ',')
	}
	e.quote(key)
	e.text = append(e.text, ':')
}

func (e *encoder) scalar(v reflect.Value) {
	switch {
	case v.Kind() == reflect.Bool:
		e.text = strconv.AppendBool(e.text, v.Bool())
	case v.CanInt():
		e.text = strconv.AppendInt(e.text, v.Int(), 10)
	case v.CanUint():
		e.text = strconv.AppendUint(e.text, v.Uint(), 10)
	case v.CanFloat() && (math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0)):
		e.quote(strconv.FormatFloat(v.Float(), 'g', -1, 64))
	case v.CanFloat():
		e.text = strconv.AppendFloat(e.text, v.Float(), 'g', -1, 64)
	default:
		e.quote(v.String())
	}
}

func (e *encoder) quote(text string) {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(text) // a string always marshals
		e.text = append(e.text, quoted...)
		return
	}
	e.text = append(append(append(e.text, '"'), text...), '"')
}
