package stagedoc

import (
	"encoding/json"
	"maps"
	"reflect"
	"strings"

	"github.com/invopop/jsonschema"

	"github.com/tickpaper/tickpaper/pipeline/code"
	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/spec"
)

type schema = jsonschema.Schema

func ref(name string) *schema { return &schema{Ref: "#/$defs/" + name} }

func described(s *schema, doc string) *schema {
	s.Description = doc
	return s
}

func either(choices ...*schema) *schema { return &schema{AnyOf: choices} }

// settable lets a value also be a ${parameter}, or null for its default.
func settable(choices ...*schema) *schema { return either(append(choices, ref("parameter"))...) }

func listOf(item *schema) *schema { return settable(item, &schema{Type: "array", Items: item}) }

func mappingTo(value *schema) *schema { return &schema{Type: "object", AdditionalProperties: value} }

type property struct {
	key    string
	schema *schema
}

func object(closed bool, properties ...property) *schema {
	s := &schema{Type: "object", Properties: jsonschema.NewProperties()}
	if closed {
		s.AdditionalProperties = jsonschema.FalseSchema
	}
	for _, p := range properties {
		s.Properties.Set(p.key, p.schema)
	}
	return s
}

// Schema returns the JSON Schema of a spec. It leaves required parameters to the
// runner, since a matrix may supply them.
func (b *Book) Schema() ([]byte, error) {
	s := schemer{b, jsonschema.Definitions{}}
	text := func(doc string) *schema { return &schema{Type: "string", Description: doc} }
	root := object(true,
		property{"name", text("The experiment's folder in the results; by default the file's name.")},
		property{"title", text("One line for the report.")},
		property{"seed", &schema{Type: "integer", Description: "Where all random streams start."}},
		property{"include", described(listOf(&schema{Type: "string"}), "Files whose params, profiles and nodes are merged in.")},
		property{"params", &schema{Type: "object", Description: "Values that ${name} stands for and --set can change."}},
		property{"profiles", described(mappingTo(either(&schema{Type: "object"}, &schema{Type: "null"})), "Other values of the params, chosen with --profile.")},
		property{"nodes", described(mappingTo(ref("node")), "The DAG.")},
		property{"own_data", described(mappingTo(either(ref("node"), &schema{Type: "null"})), "Nodes that take the place of others under --data, which is ${data} here.")},
		property{"resources", s.resources()},
	)
	root.Version, root.Title, root.Definitions = jsonschema.Version, "A tickpaper experiment", s.definitions
	maps.Copy(s.definitions, jsonschema.Definitions{
		"parameter": either(&schema{Type: "string", Pattern: `\$\{`}, &schema{Type: "null"}),
		"text":      either(&schema{Type: "string"}, &schema{Type: "number"}, &schema{Type: "boolean"}),
		"node":      s.node(),
	})
	return json.MarshalIndent(root, "", " ")
}

type schemer struct {
	*Book
	definitions jsonschema.Definitions
}

func (s schemer) resources() *schema {
	return described(settable(s.named(reflect.TypeFor[plan.Resources]())), "What a Slurm job asks for.")
}

func (s schemer) node() *schema {
	names, sources := settable(), listOf(ref("text"))
	node := object(true,
		property{"stage", described(names, "What the node does.")},
		property{"in", described(either(sources, mappingTo(sources)), "NODE or NODE.OUTPUT; a list stacks them, and a mapping names ports.")},
		property{"with", described(settable(&schema{Type: "object"}), "The stage's parameters.")},
		property{"by", described(listOf(ref("text")), "Columns: each group of rows is a task.")},
		property{"matrix", described(settable(&schema{Type: "object"}), "Parameters with lists of values: each combination is a task.")},
		property{"stream", described(ref("text"), "The label of the node's random stream; by default its name.")},
		property{"body", described(mappingTo(ref("node")), "The nodes that montecarlo repeats.")},
		property{"keep", described(listOf(ref("text")), "The body's outputs that montecarlo keeps.")},
		property{"store", described(settable(&schema{Type: "boolean"}), "False keeps the outputs out of the cache. They are made again when they are needed.")},
		property{"resources", s.resources()},
	)
	node.Required = []string{"stage"}
	for _, name := range Names() {
		names.AnyOf = append(names.AnyOf, &schema{Const: name, Description: Info(name).Summary})
		chosen := object(false, property{"stage", &schema{Const: name}})
		chosen.Required = node.Required
		with := object(false, property{"with", settable(s.structure(Defaults(name)))})
		if name != plan.MonteCarlo {
			with.Properties.Set("body", jsonschema.FalseSchema)
		}
		node.AllOf = append(node.AllOf, &schema{If: chosen, Then: with})
	}
	return node
}

func (s schemer) structure(defaults reflect.Value) *schema {
	structure := object(true)
	for _, field := range spec.Fields(defaults.Type()) {
		value := defaults.FieldByIndex(field.Index)
		property := described(s.value(field.Type, field), s.FieldDoc(field))
		if encoded, _ := spec.Encode(value); !value.IsZero() && string(encoded) != `""` && len(spec.Fields(field.Type)) == 0 {
			property.Default = encoded
		}
		structure.Properties.Set(field.Key, property)
	}
	return structure
}

func (s schemer) value(t reflect.Type, field spec.Field) *schema {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[json.RawMessage]():
		return &schema{Description: "Any value."}
	case kind == reflect.Pointer:
		return s.value(t.Elem(), field)
	case len(spec.Fields(t)) > 0 && spec.IsText(t):
		return settable(ref("text"), s.named(t))
	case len(spec.Fields(t)) > 0:
		return settable(s.named(t))
	case kind == reflect.Slice && spec.IsText(t):
		return either(ref("text"), listOf(s.value(t.Elem(), field)))
	case (kind == reflect.Slice || kind == reflect.Array) && !spec.IsText(t):
		return listOf(s.value(t.Elem(), field))
	case kind == reflect.Map:
		return settable(mappingTo(s.value(t.Elem(), field)))
	case field.Enum() != nil:
		return settable(enumOf(field.Enum()))
	case kind == reflect.String || spec.IsText(t):
		return settable(ref("text"))
	case kind == reflect.Bool:
		return settable(&schema{Type: "boolean"})
	}
	tag := func(name string) json.Number { return json.Number(field.Tag.Get(name)) }
	number := &schema{Type: "integer", Minimum: tag("min"), Maximum: tag("max"), ExclusiveMinimum: tag("above"), ExclusiveMaximum: tag("below")}
	if t.Kind() == reflect.Float64 {
		number.Type = "number"
	}
	return settable(number)
}

// enumOf also allows the number that a choice such as "2" looks like.
func enumOf(choices []string) *schema {
	s := &schema{}
	for _, choice := range choices {
		s.Enum = append(s.Enum, choice)
		if number, ok := spec.ParseNumber(choice); ok {
			s.Enum = append(s.Enum, number)
		}
	}
	return s
}

// named defines a struct once, so that it may contain itself.
func (s schemer) named(t reflect.Type) *schema {
	name := strings.ReplaceAll(strings.TrimPrefix(t.PkgPath(), code.Module+"/"), "/", ".") + "." + t.Name()
	if s.definitions[name] == nil {
		s.definitions[name] = jsonschema.TrueSchema
		s.definitions[name] = s.structure(spec.Fresh(t))
	}
	return ref(name)
}
