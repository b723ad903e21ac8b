package main

import (
	"bytes"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/report"
)

func reportCommand(c console) *cobra.Command {
	var out string
	var precedences bool
	cmd := &cobra.Command{
		Use:   "report DIR --out FILE",
		Short: "Write an HTML report, or the map alone as SVG",
		Long: `Write one page about the run in DIR that works offline: the map, the steps, the
layers, and a walk through the tour. If FILE ends in .svg, write the map alone.`,
		Example: `  bnsolve report site.db --out site.html
  bnsolve report site.db --out map.svg --precedences`,
		Args:              arguments("DIR"),
		ValidArgsFunction: completeFolders,
		RunE: func(_ *cobra.Command, args []string) error {
			if out == "" {
				return usageError("--out is missing: give a file that ends in .html or .svg, or - for standard output")
			}
			write := report.WritePage
			if strings.EqualFold(filepath.Ext(out), ".svg") {
				write = report.WriteMap
			}
			return withRun(c, args[0], func(run *bellman.Run) error {
				var text bytes.Buffer
				if err := write(&text, run, precedences); err != nil {
					return err
				}
				return writeOut(c, out, text.Bytes())
			})
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "`FILE` to write, or - for the page on standard output")
	cmd.Flags().BoolVar(&precedences, "precedences", false, "draw the precedences on the map")
	return cmd
}
