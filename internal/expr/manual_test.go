package expr

import (
	"os"
	"strings"
	"testing"
)

func TestTheManualHasEveryFunction(t *testing.T) {
	page, err := os.ReadFile("../../docs/expressions.md")
	if err != nil {
		t.Fatal(err)
	}
	for name := range functions {
		if !strings.Contains(string(page), "`"+name+"(") {
			t.Errorf("docs/expressions.md lacks %s", name)
		}
	}
}
