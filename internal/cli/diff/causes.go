package diff

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/results"
)

// A cause lists what differs in one of the things that make results.
type cause struct {
	Kind  string
	Lines []string
}

// unsetParameter matches a parameter that only a later version has, and that is left empty.
var unsetParameter = regexp.MustCompile(`parameter \w+: null -> (""|\{\}|\[\]|false)$`)

// causesOf compares two manifests.
func causesOf(old, now *results.Manifest) (causes []cause) {
	parameters := changedSettings(old, now)
	var data []string
	if old.OwnData != now.OwnData {
		data = append(data, fmt.Sprintf("run with --data: %t -> %t", old.OwnData, now.OwnData))
	}
	changes := results.Changes(now, old)
	var reasons []string
	nodes := map[string][]string{}
	for _, node := range union(changes, nil) {
		for _, reason := range changes[node] {
			if nodes[reason] == nil {
				reasons = append(reasons, reason)
			}
			nodes[reason] = append(nodes[reason], node)
		}
	}
	for _, reason := range slices.DeleteFunc(reasons, unsetParameter.MatchString) {
		line := strings.Join(nodes[reason], ", ") + ": " + reason
		if strings.Contains(reason, "input file") && !strings.Contains(reason, " -> ") {
			data = append(data, line)
		} else {
			parameters = append(parameters, line)
		}
	}
	for _, c := range []cause{{"Parameters", parameters}, {"Data", data}, {"Code", changedCode(old, now)}} {
		if len(c.Lines) > 0 {
			causes = append(causes, c)
		}
	}
	return causes
}

func changedSettings(old, now *results.Manifest) (lines []string) {
	if old.Profile != now.Profile {
		lines = append(lines, fmt.Sprintf("profile: %s -> %s", old.Profile, now.Profile))
	}
	if old.Seed != now.Seed {
		lines = append(lines, fmt.Sprintf("seed: %d -> %d", old.Seed, now.Seed))
	}
	for _, name := range union(old.Params, now.Params) {
		if old.Params[name] != now.Params[name] {
			lines = append(lines, fmt.Sprintf("%s: %s -> %s", name, cmp.Or(old.Params[name], "(none)"), cmp.Or(now.Params[name], "(none)")))
		}
	}
	return lines
}

// changedCode names the packages and libraries that differ in the stages that both runs use.
func changedCode(old, now *results.Manifest) []string {
	changed := map[string]bool{}
	for stage, names := range now.Code {
		for _, name := range names {
			if old.Code[stage] != nil && old.Versions[name] != now.Versions[name] {
				changed[name] = true
			}
		}
	}
	return union(changed, nil)
}
