package cache

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/cache/internal/packed"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func twoColumns() *table.Table {
	return table.Of(table.IntColumn("n", []int64{1, 2}), table.StringColumn("s", []string{"a", "b"})).Marked(table.Marks{Simulated: true})
}

func wantOnlyText(t *testing.T, c *Cache, hash Hash) {
	t.Helper()
	got, err := c.GetColumns(hash, []string{"absent", "s"})
	must(t, err)
	if !slices.Equal(got.Names(), []string{"s"}) || got.Find("s").Text(1) != "b" || !got.Marks().Simulated {
		t.Errorf("got %v with %v", got.Names(), got.Marks())
	}
}

func TestDamageToAnyColumnIsFoundAndPutMendsIt(t *testing.T) {
	c := openAt(t, t.TempDir())
	hash, err := c.Put(twoColumns())
	must(t, err)
	eachDamage(t, c.ObjectPath(hash), func() {
		if _, err := c.GetColumns(hash, []string{"s"}); !errors.Is(err, ErrDamaged) {
			t.Fatalf("a damaged table gives the error %v", err)
		}
	})
	_, err = c.Put(twoColumns())
	must(t, err)
	wantOnlyText(t, c, hash)
}

func TestCheckGoesByTheContent(t *testing.T) {
	c := openAt(t, t.TempDir())
	hash, err := c.Put(twoColumns())
	must(t, err)
	must(t, c.Check(hash))
	var other bytes.Buffer
	must(t, packed.Write(&other, twoColumns().Slice(0, 1), string(hash)))
	write(t, c.ObjectPath(hash), other.String())
	if err := c.Check(hash); !errors.Is(err, ErrDamaged) {
		t.Errorf("other rows under a sound seal give the error %v", err)
	}
}

func TestFormat1IsReadAsItIsAndUpgradedByTheFirstWrite(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "format"), format1)
	wantFormat := func(want string) {
		t.Helper()
		if got, _ := os.ReadFile(filepath.Join(dir, "format")); string(got) != want {
			t.Errorf("the format is %q", got)
		}
	}
	c := openAt(t, dir)
	var file bytes.Buffer
	must(t, twoColumns().WriteArrow(&file))
	hash := HashBytes(file.Bytes())
	write(t, c.ObjectPath(hash), file.String())
	wantOnlyText(t, c, hash)
	must(t, c.Check(hash))
	wantFormat(format1)

	_, err := c.Put(twoColumns())
	must(t, err)
	wantFormat(format)
	wantOnlyText(t, c, hash)
	eachDamage(t, c.ObjectPath(hash), func() {
		if _, err := c.Get(hash); !errors.Is(err, ErrDamaged) {
			t.Fatalf("a damaged table gives the error %v", err)
		}
	})
}
