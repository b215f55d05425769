// Package upkeep checks a cache and its results, and trims the cache.
package upkeep

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/cache"
	"github.com/tickpaper/tickpaper/pipeline/results"
)

// Folders lists the results folders that exist: those that the cache's runs wrote,
// and those under results/.
func Folders(runs []cache.Run) []string {
	candidates, _ := filepath.Glob(filepath.Join("results", "*")) // the pattern is well formed
	for _, run := range runs {
		candidates = append(candidates, run.Results)
	}
	var folders []string
	var seen []os.FileInfo
	for _, folder := range candidates {
		info, err := os.Stat(folder)
		if err == nil && len(Experiments(folder)) > 0 && !slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			folders, seen = append(folders, folder), append(seen, info)
		}
	}
	return folders
}

// Experiments lists the subfolders of a results folder that a run wrote for an experiment.
// Another results folder within it is none.
func Experiments(root string) (dirs []string) {
	entries, _ := os.ReadDir(root) // no folder, no experiments
	for _, entry := range entries {
		dir := filepath.Join(root, entry.Name())
		if _, err := os.Stat(filepath.Join(dir, results.ManifestName)); err == nil || results.ReadLedger(dir)[results.ManifestName] != nil {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

// Search lists the experiments' folders at root and down to some depth below it, hidden folders aside.
func Search(root string, depth int) (dirs []string) {
	if results.ReadLedger(root)[results.ManifestName] != nil {
		return []string{root}
	}
	if depth == 0 {
		return nil
	}
	entries, _ := os.ReadDir(root) // no folder, no experiments
	for _, entry := range entries {
		if !entry.Type().IsRegular() && entry.Name()[0] != '.' {
			dirs = append(dirs, Search(filepath.Join(root, entry.Name()), depth-1)...)
		}
	}
	return dirs
}
