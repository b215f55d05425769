package main

import (
	"archive/zip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// realWeek holds LEAN's archives of AIG's ticks from 7 to 11 October 2013.
var realWeek = filepath.Join(os.Getenv("TICKPAPER_TESTDATA"), "data", "lean-aig-2013")

func haveRealWeek() bool {
	_, err := os.Stat(realWeek)
	return err == nil
}

// tickFolder is the real week, repeated under later dates. It is for measuring, and means nothing as data.
type tickFolder struct {
	dir, symbol string
	plain       bool // CSV files in place of archives
}

func (f tickFolder) addDays(count int) {
	for day := range count {
		f.setDay(day, day)
	}
}

// setDay writes a weekday, counted from 0, with the ticks of another.
func (f tickFolder) setDay(day, like int) {
	const layout = "20060102"
	monday := time.Date(2013, 10, 7, 0, 0, 0, 0, time.UTC)
	source := monday.AddDate(0, 0, like%5).Format(layout)
	date := monday.AddDate(0, 0, day%5+7*(day/5)).Format(layout)
	check(os.MkdirAll(f.dir, 0o777))
	for _, ending := range []string{"_trade.zip", "_quote.zip"} {
		archive, err := zip.OpenReader(filepath.Join(realWeek, source+ending))
		check(err)
		entry := archive.File[0]
		name := strings.NewReplacer(source, date, "aig", f.symbol).Replace(entry.Name)
		if f.plain {
			unpack(entry, filepath.Join(f.dir, name))
		} else {
			repack(entry, name, filepath.Join(f.dir, date+ending))
		}
		check(archive.Close())
	}
}

func unpack(entry *zip.File, path string) {
	content, err := entry.Open()
	check(err)
	file, err := os.Create(path)
	check(err)
	_, err = io.Copy(file, content)
	check(err)
	check(file.Close())
}

// repack writes an archive of one entry under a new name, without compressing it again.
func repack(entry *zip.File, name, path string) {
	file, err := os.Create(path)
	check(err)
	archive := zip.NewWriter(file)
	header := entry.FileHeader
	header.Name = name
	to, err := archive.CreateRaw(&header)
	check(err)
	from, err := entry.OpenRaw()
	check(err)
	_, err = io.Copy(to, from)
	check(err)
	check(archive.Close())
	check(file.Close())
}

func megabytesIn(dir string) float64 {
	var bytes int64
	check(filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			bytes += info.Size()
		}
		return err
	}))
	return float64(bytes) / 1e6
}
