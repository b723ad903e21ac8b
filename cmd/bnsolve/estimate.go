package main

import (
	"fmt"
	"math/big"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
)

type forecastJSON struct {
	Tasks            int      `json:"tasks"`
	Lists            *big.Int `json:"lists"`
	Values           *big.Int `json:"values"`
	Exact            bool     `json:"exact"`
	Tables           int      `json:"tables"`
	DiskBytes        float64  `json:"disk_bytes"`
	MemoryBytes      int64    `json:"memory_bytes"`
	LeastMemoryBytes int64    `json:"least_memory_bytes"`
	Seconds          float64  `json:"seconds"`
	Nodes            int      `json:"nodes"`
	NodeBandwidth    float64  `json:"node_bytes_per_second,omitempty"`
	SharedBandwidth  float64  `json:"shared_bytes_per_second,omitempty"`
}

func estimateCommand(c console) *cobra.Command {
	var input inputFlags
	var machine machineFlags
	var asJSON bool
	nodes := 1
	cmd := &cobra.Command{
		Use:   "estimate FILE",
		Short: "Size a problem's table before solving",
		Long: `Count the lists and values of the table for FILE, and predict disk, memory and time.

The counts are exact, unless they are marked as lower bounds. The predictions are rough.`,
		Example: "  bnsolve estimate site.json --workers 16",
		Args:    arguments("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			p, err := input.read(c, args[0])
			if err != nil {
				return err
			}
			options := machine.options(c)
			options.Nodes = nodes
			f, err := bellman.Estimate(p, options)
			if err != nil {
				return err
			}
			j := forecastJSON{
				len(p.Tasks), f.Lists, f.Values, f.Exact, f.Tables, f.DiskBytes, f.MemoryBytes, f.LeastMemoryBytes, f.Seconds,
				nodes, f.NodeBandwidth, f.SharedBandwidth,
			}
			if asJSON {
				return writeJSON(c.out, j)
			}
			return forecastPage(j).printTo(c.out)
		},
	}
	input.register(cmd)
	machine.register(cmd)
	addCount(cmd, &nodes, "nodes", "predict the time on so many nodes under --cluster, each with --workers cores")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func forecastPage(f forecastJSON) *page {
	count, about := "", "about "
	if !f.Exact {
		count, about = "at least ", "at least "
	}
	disk := fmt.Sprintf("%.2g bytes", f.DiskBytes)
	if f.DiskBytes < 1e18 {
		disk = humanize.Bytes(uint64(f.DiskBytes))
	}
	rows := [][]string{
		{"tasks:", fmt.Sprint(f.Tasks)}, {"lists:", count + humanize.BigComma(f.Lists)},
		{"values:", count + humanize.BigComma(f.Values)},
	}
	if f.Tables > 1 {
		rows = append(rows, []string{"tables:", fmt.Sprintf("%d of that size, one for each start point", f.Tables)})
	}
	var p page
	p.table("ll", append(rows, []string{"disk:", about + disk},
		[]string{
			"memory:", fmt.Sprintf("about %s, and --memory %dMiB would do",
				humanize.IBytes(uint64(f.MemoryBytes)), f.LeastMemoryBytes>>20),
		},
		[]string{"time:", about + show.Duration(f.Seconds)}))
	if !f.Exact {
		p.line("Counting exactly would take too long, so these are lower bounds.")
	}
	if f.Nodes > 1 {
		p.line("The time is for %d nodes. It assumes a shared file system that gives each node %s/s, and all together %s/s:",
			f.Nodes,
			humanize.Bytes(uint64(f.NodeBandwidth)), humanize.Bytes(uint64(f.SharedBandwidth)))
		p.line("each byte of the table is written once and read once.")
	}
	if f.Seconds > 3600 {
		p.line("If the best tour is all you need, try solve --method search.")
	}
	return &p
}
