package spec

import (
	"encoding"
	"reflect"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Field is one parameter of a struct, as package stage describes them.
type Field struct {
	reflect.StructField // Index leads from the outer struct, through inlined ones
	Key                 string
	// Owner is the struct that declares the field.
	Owner reflect.Type
}

// Required reports whether the spec must give the parameter.
func (f Field) Required() bool { return f.Tag.Get("required") == "true" }

// Enum lists the values that the parameter may take, if it is so limited.
func (f Field) Enum() []string {
	if list := f.Tag.Get("enum"); list != "" {
		return strings.Split(list, ",")
	}
	return nil
}

var (
	pathType      = reflect.TypeFor[stage.Path]()
	unmarshalType = reflect.TypeFor[encoding.TextUnmarshaler]()
	fieldsByType  sync.Map
)

// Fields lists the parameters of a struct type; any other type has none.
func Fields(t reflect.Type) []Field {
	if t.Kind() != reflect.Struct {
		return nil
	}
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]Field)
	}
	var fields []Field
	for i := range t.NumField() {
		field := t.Field(i)
		key, option, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		switch {
		case option == "inline":
			for _, inner := range Fields(field.Type) {
				inner.Index = append([]int{i}, inner.Index...)
				fields = append(fields, inner)
			}
		case key != "" && key != "-":
			fields = append(fields, Field{StructField: field, Key: key, Owner: t})
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}

// IsText reports whether a type reads itself from text.
func IsText(t reflect.Type) bool { return reflect.PointerTo(t).Implements(unmarshalType) }

// Fresh returns a settable value of a type, with its SetDefaults applied.
func Fresh(t reflect.Type) reflect.Value {
	pointer := reflect.New(t)
	if defaulter, ok := pointer.Interface().(interface{ SetDefaults() }); ok {
		defaulter.SetDefaults()
	}
	return pointer.Elem()
}
