package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/bnsolve/bnsolve/bellman"
	"github.com/bnsolve/bnsolve/cmd/bnsolve/internal/show"
)

// progressDisplay draws a bar on a terminal, and writes occasional lines elsewhere.
type progressDisplay struct {
	to       io.Writer
	terminal bool
	bar      *progressbar.ProgressBar
	nextLine time.Duration
}

const (
	barSteps = 1000
	// Lines come ever more rarely, so that a log of days stays short.
	firstLine, longestPause = time.Second, 10 * time.Minute
)

func newProgressDisplay(to io.Writer) *progressDisplay {
	f, isFile := to.(*os.File)
	return &progressDisplay{to: to, terminal: isFile && term.IsTerminal(int(f.Fd())), nextLine: firstLine}
}

func (d *progressDisplay) show(p bellman.Progress) {
	text, share := describeProgress(p)
	if !d.terminal {
		if p.Elapsed >= d.nextLine {
			fmt.Fprintf(d.to, "%s: %s\n", show.Duration(p.Elapsed.Seconds()), text)
			d.nextLine = p.Elapsed + min(p.Elapsed, longestPause)
		}
		return
	}
	if d.bar == nil {
		// One step more than is ever reached: a bar that is full stops drawing.
		// A search gets a spinner, since its gap says nothing of the time left.
		steps := barSteps + 1
		if share < 0 {
			steps = -1
		}
		d.bar = progressbar.NewOptions(steps,
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSetWriter(d.to), progressbar.OptionSetWidth(14),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	d.bar.Describe(text)
	// A terminal that is gone must not end the run.
	if share < 0 {
		_ = d.bar.Add(1)
	} else {
		_ = d.bar.Set(int(min(share, 1) * barSteps))
	}
}

func (d *progressDisplay) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}

// describeProgress returns a negative share if that is unknown.
func describeProgress(p bellman.Progress) (text string, share float64) {
	if p.Passes > 1 {
		text = fmt.Sprintf("pass %d/%d, ", p.Pass, p.Passes)
	}
	if p.Method == bellman.Search {
		return text + describeSearch(p), -1
	}
	text += fmt.Sprintf("layer %d/%d, %svalues/s", p.Layer, p.Layers-1, humanize.SIWithDigits(p.Rate, 1, " "))
	share = float64(p.Layer) / float64(p.Layers)
	if p.AllValues > 0 {
		share = float64(p.Values) / p.AllValues
	}
	if p.Left < 0 {
		return text + fmt.Sprintf(", %sso far", humanize.SIWithDigits(float64(p.Values), 1, " ")), share
	}
	left := show.Duration(p.Left.Seconds())
	if p.MoreFollows {
		left = "over " + left
	}
	return text + fmt.Sprintf(", %s left", left), share
}

func describeSearch(p bellman.Progress) string {
	text := fmt.Sprintf("no tour yet, bound %.7g", p.Bound)
	if !math.IsInf(p.Value, 1) {
		text = fmt.Sprintf("tour %.7g, bound %.7g, gap %.2f%%", p.Value, p.Bound, 100*show.Gap(p.Value, p.Bound))
	}
	if p.Layers > 0 {
		text += fmt.Sprintf(", layer %d/%d, %svalues kept", p.Layer, p.Layers-1, humanize.SIWithDigits(float64(p.Values), 1, " "))
	}
	return text
}
