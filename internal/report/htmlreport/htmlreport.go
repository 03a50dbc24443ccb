// Package htmlreport writes the outcome of a run as one web page, which has no script and loads nothing.
//
// The Go files turn the outcome into plain values, and the templates alone write markup. So users' text
// reaches the page only through the escaping of html/template.
package htmlreport

import (
	"bufio"
	"embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

//go:embed page.html diagram.html models.html style.css
var assets embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page.html").Funcs(template.FuncMap{"plain": output.Plain}).ParseFS(assets, "*"))
})

// Write prints the page. It is an output.Format. The page goes to a file, so a failure is also told to options.Errors.
func Write(w io.Writer, run *outcome.Run, options output.Options) error {
	out := bufio.NewWriter(w)
	if err := templates().Execute(out, newPage(run, options)); err != nil {
		return err
	}
	if err := out.Flush(); err != nil || options.Errors == nil || run.ExitStatus() == outcome.ExitProved {
		return err
	}
	if len(run.Errors) > 0 {
		return output.Text(options.Errors, run, output.Options{Dir: options.Dir})
	}
	_, err := fmt.Fprintln(options.Errors, run.Summary())
	return err
}

// A status is what is known of a part of the program. It is also a class of the style sheet.
type status string

const (
	proved   status = "proved"
	unproved status = "unproved"
	trusted  status = "trusted"
	neutral  status = "neutral"
)

// A badge says a status in words, so that colour is never the only sign.
type badge struct {
	Status status
	Text   string
}

type page struct {
	Version    string
	Build      string
	Verdict    badge
	Packages   []string // those that were checked and have annotations
	Notices    []string
	Errors     []step
	Findings   []findingView
	Chains     []chainView
	Systems    []linkView
	Components []componentView
	Proofs     []itemView
	Trust      []group
	Sizes      []outcome.Size
	Files      []*file
}

// A builder makes the parts of one page.
type builder struct {
	*sources
	run   *outcome.Run
	items []outcome.Item
}

func newPage(run *outcome.Run, options output.Options) *page {
	b := &builder{sources: newSources(run.ReadFile, options), run: run, items: run.Inventory()}
	p := &page{Version: options.Version, Build: run.Build(), Verdict: badge{unproved, run.Summary()}, Notices: run.Notices(options.Shorten), Sizes: run.Sizes()}
	if run.ExitStatus() == outcome.ExitProved {
		p.Verdict.Status = neutral
		if len(b.items) > 0 && b.items[0].Kind == outcome.Proved {
			p.Verdict.Status = proved
		}
	}
	for _, pkg := range run.Packages {
		if pkg.Spec != nil && !pkg.Assumed {
			p.Packages = append(p.Packages, pkg.Path)
		}
	}
	// The listings come first, since places link only to lines that are on the page.
	p.Files = b.listings()
	for _, err := range run.Errors {
		for text := range strings.SplitSeq(err.Message, "\n") {
			p.Errors = append(p.Errors, step{Text: text, Place: b.place(err.Span)})
			err.Span.Line = 0
		}
	}
	p.Findings = b.findings()
	p.Chains, p.Systems = b.chains(), b.systems()
	p.Components = b.components(p.Findings)
	p.Proofs, p.Trust = b.inventory()
	return p
}
