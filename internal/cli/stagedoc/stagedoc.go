// Package stagedoc describes the stages from their parameter types and doc comments.
package stagedoc

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline"
	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// Names lists the stages, with montecarlo.
func Names() []string { return slices.Sorted(slices.Values(append(stage.Names(), plan.MonteCarlo))) }

// Info describes a stage in Names.
func Info(name string) stage.Info {
	if name != plan.MonteCarlo {
		return stage.Lookup(name).Info
	}
	return stage.Info{Name: name, Summary: "Repeat a body of nodes with fresh random numbers.", Outputs: []stage.Port{
		{Name: "NODE.OUTPUT", Doc: "An output of the body, for every replication."},
		{Name: plan.Failures, Doc: "rep, result, task and error of each failed replication."},
	}}
}

// Defaults returns the default parameters of a stage in Names.
func Defaults(name string) reflect.Value {
	if name == plan.MonteCarlo {
		return reflect.ValueOf(plan.DefaultLoop)
	}
	return stage.Lookup(name).Defaults()
}

// Book reads doc comments from embedded source.
type Book struct {
	trees    map[string]fs.FS
	comments map[string]map[string]string // by package, then "Type" or "Type.Field"
}

// New takes source trees by import path.
func New(trees map[string]fs.FS) *Book {
	b := &Book{trees: map[string]fs.FS{code.Module + "/pipeline": pipeline.Source}, comments: map[string]map[string]string{}}
	maps.Copy(b.trees, trees)
	return b
}

// Page is all that is known of a stage.
type Page struct {
	stage.Info
	Doc    string
	Params []Param
}

// Param is one parameter. One that is nested has a Key such as priors.phi.
type Param struct {
	Key, Type, Default, Limits, Doc string
}

// Page describes a stage, if there is one of that name.
func (b *Book) Page(name string) (Page, bool) {
	if !slices.Contains(Names(), name) {
		return Page{}, false
	}
	defaults := Defaults(name)
	doc := b.comment(defaults.Type(), "")
	if _, rest, found := strings.Cut(doc, ", which "); found && strings.Index(doc, ", which ") < strings.Index(doc+". ", ". ") {
		doc = name + " " + rest // from "Params of scale, which multiplies"
	}
	return Page{Info: Info(name), Doc: doc, Params: b.params("", defaults)}, true
}

func (b *Book) params(prefix string, v reflect.Value) (params []Param) {
	for _, field := range spec.Fields(v.Type()) {
		value := v.FieldByIndex(field.Index)
		p := Param{Key: prefix + field.Key, Type: typeWords(field.Type), Limits: field.Range(), Doc: b.FieldDoc(field)}
		if enum := field.Enum(); enum != nil {
			p.Limits = "one of " + strings.Join(enum, ", ")
		}
		inner := value
		for kind := inner.Kind(); kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map; kind = inner.Kind() {
			inner = spec.Fresh(inner.Type().Elem())
		}
		nested := len(spec.Fields(inner.Type())) > 0
		if encoded, _ := spec.Encode(value); field.Required() {
			p.Default = "required"
		} else if text := string(encoded); !nested && text != "null" && text != `""` {
			p.Default = strings.NewReplacer(`"`, "", ",", ", ").Replace(text)
		}
		if params = append(params, p); nested && strings.Count(prefix, ".") < 3 {
			params = append(params, b.params(p.Key+".", inner)...)
		}
	}
	return params
}

func typeWords(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[stage.Path]():
		return "path"
	case t == reflect.TypeFor[json.RawMessage]():
		return "any value"
	case spec.IsText(t) && len(spec.Fields(t)) > 0:
		return "text or mapping"
	case kind == reflect.String || (spec.IsText(t) && kind != reflect.Slice):
		return "text"
	case kind == reflect.Pointer:
		return typeWords(t.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		return "list of " + typeWords(t.Elem())
	case kind == reflect.Map:
		return "mapping to " + typeWords(t.Elem())
	case kind == reflect.Struct:
		return "mapping"
	case kind == reflect.Bool:
		return "true or false"
	case kind == reflect.Float64 || kind == reflect.Float32:
		return "number"
	}
	return "whole number"
}

// FieldDoc returns a parameter's comment, opening with its key in place of its Go name.
func (b *Book) FieldDoc(field spec.Field) string {
	doc := b.comment(field.Owner, field.Name)
	if rest, ok := strings.CutPrefix(doc, field.Name); ok && strings.IndexAny(rest, " ,") == 0 {
		return field.Key + rest
	}
	return doc
}

func (b *Book) comment(owner reflect.Type, field string) string {
	if b.comments[owner.PkgPath()] == nil {
		b.comments[owner.PkgPath()] = b.read(owner.PkgPath())
	}
	return b.comments[owner.PkgPath()][strings.TrimSuffix(owner.Name()+"."+field, ".")]
}

func (b *Book) read(importPath string) map[string]string {
	comments := map[string]string{}
	for root, tree := range b.trees {
		if !strings.HasPrefix(importPath+"/", root+"/") {
			continue
		}
		files, _ := fs.Glob(tree, path.Join(path.Clean("."+importPath[len(root):]), "*.go"))
		for _, name := range files {
			content, _ := fs.ReadFile(tree, name) // a file that cannot be read has no comments
			if file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.ParseComments|parser.SkipObjectResolution); err == nil {
				collect(file, comments)
			}
		}
	}
	return comments
}

func collect(file *ast.File, comments map[string]string) {
	oneLine := func(groups ...*ast.CommentGroup) (text string) {
		for _, group := range groups {
			text += group.Text()
		}
		return strings.Join(strings.Fields(text), " ")
	}
	for _, declaration := range file.Decls {
		general, ok := declaration.(*ast.GenDecl)
		for i := 0; ok && general.Tok == token.TYPE && i < len(general.Specs); i++ {
			named := general.Specs[i].(*ast.TypeSpec)
			comments[named.Name.Name] = oneLine(general.Doc, named.Doc)
			structure, isStruct := named.Type.(*ast.StructType)
			for j := 0; isStruct && j < len(structure.Fields.List); j++ {
				field := structure.Fields.List[j]
				for _, name := range field.Names {
					comments[named.Name.Name+"."+name.Name] = oneLine(field.Doc, field.Comment)
				}
			}
		}
	}
}
