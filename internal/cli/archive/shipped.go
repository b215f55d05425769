package archive

import (
	"context"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/cli/shipment"
	"github.com/tickpaper/tickpaper/pipeline/cache"
)

// shipmentDir is where the archive holds the study's shipped tables.
func (s *study) shipmentDir() string {
	return filepath.ToSlash(shipment.Dir(s.place(s.specs[0]), s.Experiment))
}

// stageShipments writes the outputs of the nodes that were asked for, and adds them to the entries.
func (a *Archive) stageShipments(ctx context.Context, staging string, entries map[string]string) error {
	for _, s := range a.studies {
		if len(s.From) == 0 {
			continue
		}
		order := shipment.Order{Outcome: s.outcome, From: s.From, Data: map[cache.Hash]bool{}}
		for _, in := range s.inputs {
			order.Data[in.Hash] = in.data
		}
		dir, err := os.MkdirTemp(staging, ".shipped")
		if err != nil {
			return err
		}
		s.shipped, err = order.Pack(ctx, dir)
		if err != nil {
			return err
		}
		files, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, file := range files {
			entries[path.Join(s.shipmentDir(), file.Name())] = filepath.Join(dir, file.Name())
		}
	}
	return nil
}

func (s *study) listShipped(say func(string)) {
	var finished []string
	for _, item := range s.shipped {
		name := s.Experiment + "/" + item.Node + "." + item.Output
		switch {
		case item.Finished:
			finished = append(finished, item.Node)
		case item.Ticks:
			say(fmt.Sprintf("warning: ships %s, which looks like ticks: %d rows of %s; make sure that you may share them, or ship a node further down",
				name, item.Rows, strings.Join(item.Columns, ", ")))
		default:
			say(fmt.Sprintf("ships %s: %d rows of %s", name, item.Rows, strings.Join(item.Columns, ", ")))
		}
	}
	if finished != nil {
		say(fmt.Sprintf("ships %s of %s as finished files, since the tables above do not make them; they cannot be edited without the data",
			strings.Join(finished, ", "), s.Experiment))
	}
}

func (a *Archive) shipsTables() bool {
	return slices.ContainsFunc(a.studies, func(s *study) bool { return len(s.From) > 0 })
}

func (a *Archive) shippedSection(d *document) {
	if !a.shipsTables() {
		return
	}
	var rows [][]string
	for _, s := range a.studies {
		for _, item := range s.shipped {
			remark := ""
			switch {
			case item.Finished:
				remark = "A finished result; editing it needs the data."
			case item.Ticks:
				remark = "Looks like ticks."
			}
			rows = append(rows, []string{s.shipmentDir(), item.Node + "." + item.Output, fmt.Sprint(item.Rows), strings.Join(item.Columns, ", "), remark})
		}
	}
	d.section("## Shipped tables", "These outputs stand in for the data and the work above them. Everything below them can be run, shown and edited, "+
		"and the report marks what rests on them. With the data in place they are computed again and compared. After an edit at or above a node, its tables are not used.")
	d.table("Folder | Output | Rows | Columns | Remark", rows)
}

// shippedInstructions are the steps that need no data and little time.
func (a *Archive) shippedInstructions(runs string) string {
	var samples string
	for _, s := range a.studies {
		if len(s.From) > 0 {
			samples += s.command("verify", " --recompute --sample 5")
		}
	}
	return "Install tickpaper and go to this folder. To rebuild the results from the shipped tables, compare them with those here, " +
		"and compute again five of the shipped tasks that need no missing data:\n\n" + samples +
		"\nTo write the results again, as after an edit of the specs:\n\n" + runs + "\n"
}
