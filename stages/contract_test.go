package stages_test

import (
	"encoding"
	"fmt"
	"io/fs"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal"
	"github.com/tickpaper/tickpaper/internal/cli/stagedoc"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/stages"
)

var trees = map[string]fs.FS{code.Module + "/stages": stages.Source, code.Module + "/internal": internal.Source}

// texts are tried on a type that parses itself, until two are accepted.
var texts = []string{"1", "2", "a = 1", "b = 2", "10:00", "11:00", "10:00-11:00", "09:00-12:00", "2020-01-02", "2021-03-04", "1s", "2s", "auto", "UTC"}

// vary sets v to other values, down to each parameter within it, and calls visit after each.
func vary(t *testing.T, name string, v reflect.Value, visit func(name string)) {
	saved := reflect.New(v.Type()).Elem()
	saved.Set(v)
	defer v.Set(saved)
	switch kind := v.Kind(); {
	case spec.IsText(v.Type()) && kind == reflect.Struct && len(spec.Fields(v.Type())) == 0:
		for _, text := range texts {
			if v.SetZero(); v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text)) == nil && !reflect.DeepEqual(v.Interface(), saved.Interface()) {
				visit(name)
				return
			}
		}
		t.Errorf("%s: add a text that a %s accepts to this test", name, v.Type())
		return
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.Tag.Get("yaml") == "" && !spec.IsText(v.Type()) {
				t.Errorf("%s.%s has no yaml tag, so it is not in the key", name, field.Name)
			}
		}
		for _, field := range spec.Fields(v.Type()) {
			vary(t, name+"."+field.Key, v.FieldByIndex(field.Index), visit)
		}
		return
	case kind == reflect.Array:
		for i := range v.Len() {
			vary(t, fmt.Sprint(name, "[", i, "]"), v.Index(i), visit)
		}
		return
	case kind == reflect.Pointer:
		v.Set(spec.Fresh(v.Type().Elem()).Addr())
		defer vary(t, name+"*", v.Elem(), visit)
		if !saved.IsNil() || v.Elem().Kind() == reflect.Slice { // a spec cannot give a nil list
			return
		}
	case kind == reflect.Slice:
		v.Set(reflect.Append(v.Slice3(0, v.Len(), v.Len()), spec.Fresh(v.Type().Elem())))
		if strings.Count(name, "[]") < 3 {
			defer vary(t, name+"[]", v.Index(v.Len()-1), visit)
		}
	case kind == reflect.Map:
		item, key := spec.Fresh(v.Type().Elem()), reflect.ValueOf("key").Convert(v.Type().Key())
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, item)
		defer vary(t, name+"{}", item, func(name string) { v.SetMapIndex(key, item); visit(name) })
	case kind == reflect.Bool:
		v.SetBool(!v.Bool())
	case kind == reflect.String:
		v.SetString(v.String() + "x")
	case v.CanInt():
		v.SetInt(v.Int() + 1)
	case v.CanUint():
		v.SetUint(v.Uint() + 1)
	default:
		v.SetFloat(0.123456789012345)
	}
	visit(name)
}

// unkeyed lists the parameters that docs/cache.md declares to be outside the key.
var unkeyed = []string{"exec.timeout", "simulate.exec.timeout"}

// TestEveryParameterChangesTheKey walks the canonical parameters, which the key hashes whole.
func TestEveryParameterChangesTheKey(t *testing.T) {
	walked := 0
	for _, name := range stage.Names() {
		params := stage.Lookup(name).Defaults()
		defaults, _ := spec.Encode(params)
		seen := map[string]string{string(defaults): "the defaults"}
		vary(t, name, params, func(changed string) {
			encoded, _ := spec.Encode(params)
			if other, met := seen[string(encoded)]; met != slices.Contains(unkeyed, changed) {
				t.Errorf("changing %s gives the key of %q", changed, other)
			}
			seen[string(encoded)], walked = changed, walked+1
		})
	}
	t.Logf("%d changes in %d stages", walked, len(stage.Names()))
}

func TestEveryStageIsDocumented(t *testing.T) {
	book := stagedoc.New(trees)
	for _, name := range stagedoc.Names() {
		page, _ := book.Page(name)
		if page.Summary == "" {
			t.Errorf("%s has no summary", name)
		}
		for _, param := range page.Params {
			if param.Doc == "" {
				t.Errorf("%s: %s has no comment", name, param.Key)
			}
		}
	}
}

// TestEveryStageHasItsSourceEmbedded guards against a fingerprint that falls back on the executable.
func TestEveryStageHasItsSourceEmbedded(t *testing.T) {
	sources := code.NewSources(trees)
	for _, name := range stage.Names() {
		fingerprint := sources.Of(stage.Lookup(name).Packages...)
		for _, path := range stage.Lookup(name).Packages {
			if fingerprint[strings.TrimPrefix(path, code.Module+"/")] == "" {
				t.Errorf("%s: the source of %s is not in its fingerprint", name, path)
			}
		}
	}
}
