package tickfile

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// commonFolder returns the deepest folder that holds all that the patterns can match.
func commonFolder(patterns []string) string {
	common := ""
	for _, pattern := range patterns {
		folder, _ := filepath.Abs(pattern) // it fails only without a working folder, and then so does the listing
		for !isFolder(folder) && folder != filepath.Dir(folder) {
			folder = filepath.Dir(folder)
		}
		if common == "" {
			common = folder
		}
		for !holds(common, folder) && common != filepath.Dir(common) {
			common = filepath.Dir(common)
		}
	}
	return common
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

func holds(folder, name string) bool {
	relative, err := filepath.Rel(folder, name)
	return err == nil && filepath.IsLocal(relative)
}

// folderWithin returns the way from a folder to a file's own, with slashes.
func folderWithin(root, file string) string {
	folder, _ := filepath.Abs(filepath.Dir(file))
	relative, _ := filepath.Rel(root, folder) // without one, no folder tells anything
	return filepath.ToSlash(relative)
}

// isPassedOver tells whether a file or folder that was not named holds no data.
func isPassedOver(name string) bool {
	base := filepath.Base(name)
	switch {
	case cells.IsPartition(base) && isFolder(name): // symbol=600000.SH is no script
		return false
	case !cells.IsData(base) || base == "__MACOSX" || companionName.MatchString(base):
		return true
	case base == "replication.csv" || base == "tables.xlsx": // the summaries above the experiments' results
		siblings, _ := os.ReadDir(filepath.Dir(name)) // it has just been listed
		return slices.ContainsFunc(siblings, func(entry os.DirEntry) bool { return isResults(filepath.Join(filepath.Dir(name), entry.Name())) })
	}
	return isResults(name) || isCache(name)
}

// isResults recognises an experiment's results. Vendors' folders have manifests too, with other keys.
func isResults(folder string) bool {
	content, err := os.ReadFile(filepath.Join(folder, "manifest.json"))
	var manifest struct{ Experiment, Profile *string }
	return err == nil && json.Unmarshal(content, &manifest) == nil && manifest.Experiment != nil && manifest.Profile != nil
}

func isCache(folder string) bool {
	content, err := os.ReadFile(filepath.Join(folder, "format"))
	return err == nil && bytes.HasPrefix(content, []byte("tickpaper cache "))
}
