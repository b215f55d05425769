package read

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

func TestAListReadsAsItsFolderDoes(t *testing.T) {
	folder := t.TempDir()
	server := httptest.NewServer(http.StripPrefix("/a/b", http.FileServer(http.Dir(folder))))
	defer server.Close()
	list := "files:\n"
	for i, name := range []string{"symbol=AAA/ticks.csv", "symbol=BBB/ticks.csv"} {
		content := fmt.Sprintf("time,price\n2024-01-16 10:00:00,1%d\n", i)
		check(os.MkdirAll(filepath.Join(folder, filepath.Dir(name)), 0o777))
		check(os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
		list += fmt.Sprintf("  - {url: %q, sha256: %x}\n", server.URL+"/a/b/"+name, sha256.Sum256([]byte(content)))
	}
	path := filepath.Join(t.TempDir(), "list.yaml")
	check(os.WriteFile(path, []byte(list), 0o666))
	for _, dir := range []string{folder, filepath.Dir(path)} {
		check(os.WriteFile(filepath.Join(dir, datasetName), []byte("zone: Asia/Tokyo"), 0o666))
	}
	read := func(path string) stagetest.Call {
		return stagetest.Call{Stage: "read.ticks", With: fmt.Sprintf("{path: %q}", path)}
	}
	got := all(stagetest.Run(t, read(path)))
	if want := all(stagetest.Run(t, read(folder))); got != want || !strings.Contains(got, "BBB") {
		t.Errorf("the list gave\n%s\nand the folder\n%s", got, want)
	}
	check(os.WriteFile(filepath.Join(folder, "symbol=BBB/ticks.csv"), []byte("other"), 0o666))
	_, err := stagetest.Try(t, read(path))
	wantError(t, err, "symbol=BBB/ticks.csv: the file's sha256 is")
}

func TestWrongLists(t *testing.T) {
	entry := "url: http://127.0.0.1/a.csv, sha256: " + strings.Repeat("a", 64)
	for list, want := range map[string]string{
		"":               `has the key "files"`,
		"nodes: {}":      "line 1",
		"files: [{}]":    "list.yaml:1: the entry has no url",
		"files: [a.csv]": "entries of url and sha256",
		"files:\n- {url: http://127.0.0.1/a.csv}":      "list.yaml:2: ",
		"files:\n- {" + entry + "}\n- {" + entry + "}": `list.yaml:3: the name "a.csv" is taken`,
		"files:\n- {" + entry + ", name: ../a.csv}":    "no relative path",
	} {
		path := filepath.Join(t.TempDir(), "list.yaml")
		check(os.WriteFile(path, []byte(list), 0o666))
		_, err := readList(path)
		wantError(t, err, want)
	}
}
