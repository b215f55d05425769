//go:build acceptance

package compat

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestCommandsAndFlagsRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, released version) { keepsAll(t, flags(t, released), flags(t, today)) })
}

func TestKeysRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, released version) { keepsAll(t, keys(t, released), keys(t, today)) })
}

func TestPortsRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, released version) { keepsAll(t, ports(t, released), ports(t, today)) })
}

var (
	firstWord = regexp.MustCompile(`(?m)^  (\S+)`)
	flagLine  = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
)

// entries returns the first words of the indented lines under a heading.
func entries(page, heading string) (words []string) {
	_, section, _ := strings.Cut(page, "\n"+heading+"\n")
	section, _, _ = strings.Cut(section, "\n\n")
	for _, match := range firstWord.FindAllStringSubmatch(section, -1) {
		words = append(words, match[1])
	}
	return words
}

// flags lists the commands and flags that the help shows.
func flags(t *testing.T, v version) map[string]bool {
	found := map[string]bool{}
	var visit func(command []string)
	visit = func(command []string) {
		name := strings.Join(command, " ")
		help := v.tickpaper(t, root, slices.Concat(command, []string{"--help"})...)
		for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
			found[name+" "+match[1]] = true
			found[name+" "+match[2]] = true
		}
		for _, next := range entries(help, "Available Commands:") {
			visit(slices.Concat(command, []string{next}))
		}
	}
	visit(nil)
	return found
}

// ports lists each stage's inputs and outputs, and which of them is the main one.
func ports(t *testing.T, v version) map[string]bool {
	found := map[string]bool{}
	for line := range strings.Lines(v.tickpaper(t, root, "stages")) {
		stage, _, _ := strings.Cut(line, " ")
		page := v.tickpaper(t, root, "stages", stage)
		for _, side := range []string{"Inputs", "Outputs"} {
			for i, port := range entries(page, side) {
				found[fmt.Sprintf("%s of %s: %s", side, stage, port)] = true
				if i == 0 {
					found[fmt.Sprintf("%s of %s: %s comes first", side, stage, port)] = true
				}
			}
		}
	}
	return found
}

// schema is the part of JSON Schema that says which keys and choices a spec may use.
type schema struct {
	Ref                  string             `json:"$ref"`
	Defs                 map[string]*schema `json:"$defs"`
	Properties           map[string]*schema
	AdditionalProperties *schema
	Items, If, Then      *schema
	AnyOf, AllOf         []*schema
	Const                any
	Enum                 []any
}

// UnmarshalJSON takes the schemas true and false as empty ones.
func (s *schema) UnmarshalJSON(text []byte) error {
	if text[0] != '{' {
		return nil
	}
	type fields schema
	return json.Unmarshal(text, (*fields)(s))
}

// keys lists the path of every key that a spec may hold, and of every choice of a key.
func keys(t *testing.T, v version) map[string]bool {
	var top schema
	must(t, json.Unmarshal([]byte(v.tickpaper(t, root, "schema")), &top))
	found := map[string]bool{}
	entered := map[string]bool{} // definitions may refer to themselves
	var visit func(s *schema, path string)
	visit = func(s *schema, path string) {
		if s == nil {
			return
		}
		found[path] = true
		if s.Ref != "" && !entered[s.Ref] {
			entered[s.Ref] = true
			visit(top.Defs[strings.TrimPrefix(s.Ref, "#/$defs/")], path)
			entered[s.Ref] = false
		}
		for key, value := range s.Properties {
			visit(value, path+"/"+key)
		}
		for _, choice := range s.Enum {
			found[fmt.Sprint(path, " = ", choice)] = true
		}
		for _, part := range slices.Concat(s.AnyOf, s.AllOf, []*schema{s.Items}) {
			visit(part, path)
		}
		if s.If != nil {
			visit(s.Then, fmt.Sprint(path, "/", s.If.Properties["stage"].Const))
		}
		visit(s.AdditionalProperties, path+"/*")
	}
	visit(&top, "")
	return found
}
