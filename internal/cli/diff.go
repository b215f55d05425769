package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tickpaper/tickpaper/internal/cli/diff"
	"github.com/tickpaper/tickpaper/internal/render/escape"
)

type diffOptions struct {
	csv, all  bool
	html      string
	tolerance float64
}

func (p *program) diffCommand() *cobra.Command {
	var o diffOptions
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Compare two results folders: parameters, data, code, cells and figures",
		Long: `Diff says which parameters, data files and code differ between two results folders, and lists the cells
that moved, the largest changes first. It needs no cache. OLD and NEW may also be the folders of two experiments.
The exit code is 0 if no cell differs, 1 if some do, and 2 if the folders cannot be compared.`,
		Example: `  tickpaper run experiment.yaml --set dist=burr --results results/burr
  tickpaper diff results/quick results/burr --html changes.html`,
		Args: arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error { return p.diff(args[0], args[1], o) },
	}
	command.Flags().BoolVar(&o.csv, "csv", false, "print experiment,table,cell,old,new at full precision")
	command.Flags().BoolVar(&o.all, "all", false, "cut no list short")
	command.Flags().StringVar(&o.html, "html", "", "also write a page with the figures side by side to this `file`")
	command.Flags().Float64Var(&o.tolerance, "tolerance", 0, "take numbers as equal within this `share` of the larger, such as 1e-9")
	return command
}

// diff returns any trouble as a wrong call, since the exit code 1 says that cells differ.
func (p *program) diff(oldDir, newDir string, o diffOptions) error {
	if inRange := o.tolerance >= 0 && o.tolerance < 1; !inRange {
		return errors.New("--tolerance must be at least 0 and below 1")
	}
	d, err := diff.Compare(oldDir, newDir, o.tolerance)
	if err != nil {
		return err
	}
	for _, warning := range d.Warnings {
		fmt.Fprintln(p.err, "warning:", escape.Line(warning))
	}
	if o.html != "" {
		page, err := d.HTML()
		if err != nil {
			return err
		}
		if err := os.WriteFile(o.html, page, 0o666); err != nil {
			return err
		}
	}
	if o.csv {
		_, err = p.out.Write(d.CSV())
	} else {
		_, err = p.out.Write(d.Text(o.all))
	}
	if err == nil && d.Changed > 0 {
		return errReported
	}
	return err
}
