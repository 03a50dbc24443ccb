package output

import (
	"fmt"
	"io"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// Models prints the findings, what is known of each system, and the summary.
func Models(w io.Writer, run *outcome.Run, o Options) error {
	return o.text(w, run, func(out io.Writer) {
		o.systems(out, run)
		if o.Verbose {
			o.chains(out, run)
		}
	})
}

func (o Options) at(span source.Span) string {
	if !span.IsValid() {
		return ""
	}
	return " " + o.paint(faint, Plain(fmt.Sprintf("(%s:%d)", o.Shorten(span.File), span.Line)))
}

func (o Options) status(status finding.Status, text string) string {
	switch status {
	case finding.Proved:
		return o.paint(green, text)
	case finding.Unproved:
		return o.paint(red, text)
	}
	return o.paint(amber, text)
}

// Standing says in one line how far a system is established.
func Standing(world spec.World, m finding.Model) (finding.Status, string) {
	switch {
	case m.Status == finding.Unproved:
		return m.Status, "not proved"
	case m.Status == finding.Explored:
		return m.Status, "explored, not proved"
	}
	text := "proved for all parameters"
	if len(m.Solvers) > 0 {
		text += fmt.Sprintf(" (obligations: %d, by %s)", m.Obligations, strings.Join(m.Solvers, " and "))
	}
	switch system := world.System(spec.Name(m.Name)); {
	case system.HasExploredClaim() && len(system.Liveness) > 0:
		return finding.Explored, "its liveness and what is marked explored are not proved; the rest is " + text
	case system.HasExploredClaim():
		return finding.Explored, "what is marked explored is not proved; the rest is " + text
	case len(system.Liveness) > 0 && m.Obligations == 0:
		return finding.Explored, "explored, not proved"
	case len(system.Liveness) > 0:
		return finding.Explored, "its liveness is explored, not proved; the rest is " + text
	}
	return m.Status, text
}

func (o Options) systems(out io.Writer, run *outcome.Run) {
	for _, m := range run.Models() {
		fmt.Fprintf(out, "%s%s: %s\n", o.paint(bold, Plain(spec.Name(m.Name).Short())), o.at(m.Span), o.status(Standing(run.World, m)))
		if len(m.Inferred) > 0 && (o.Verbose || len(m.Left) > 0) {
			heading := "inferred:"
			if len(m.Left) > 0 {
				heading = "inferred so far, and not proved until the rest is:"
			}
			fmt.Fprintln(out, " ", heading)
			for _, line := range m.Inferred {
				fmt.Fprintln(out, "   ", Plain(line))
			}
		} else if len(m.Inferred) > 0 {
			fmt.Fprintf(out, "  inferred %s, which -v lists\n", printer.Count(len(m.Inferred), "invariant"))
		}
		for _, left := range m.Left {
			fmt.Fprintln(out, "  left to show:", Plain(left))
		}
		for _, instance := range m.Instances {
			for i, line := range outcome.Extent(instance) {
				if i == 0 && len(instance.Limits) > 0 && !o.Verbose {
					fmt.Fprintln(out, "  explored", Plain(line)+", within limits that -v lists")
				} else if i == 0 {
					fmt.Fprintln(out, "  explored", Plain(line))
				} else if o.Verbose {
					fmt.Fprintln(out, " ", Plain(line))
				}
			}
		}
	}
}

func (o Options) chains(out io.Writer, run *outcome.Run) {
	for _, chain := range run.Chains() {
		fmt.Fprintf(out, "%s: %s\n", o.paint(bold, "The chain of "+Plain(chain.Name)), o.status(chain.Status, chain.Verdict()))
		for _, link := range chain.Links {
			fmt.Fprintf(out, "  %s %s%s\n", o.status(link.Status, fmt.Sprintf("%-9s", link.Status)), Plain(link.Text), o.at(link.Span))
			for _, bound := range link.Bounds {
				fmt.Fprintf(out, "  %9s   %s\n", "", Plain(bound))
			}
		}
		for _, note := range chain.RestsOn {
			fmt.Fprintf(out, "  %-9s %s%s\n", "rests on", Plain(note.Text), o.at(note.Span))
		}
		fmt.Fprintln(out)
	}
}

type jsonSystem struct {
	Name string `json:"name"`
	jsonPlace
	Status    finding.Status `json:"status"`
	Solvers   []string       `json:"solvers,omitempty"`
	Left      []string       `json:"left,omitempty"`
	Instances []jsonInstance `json:"instances,omitempty"`
}

type jsonInstance struct {
	Instance string   `json:"instance"`
	States   int      `json:"states"`
	Cut      int      `json:"cut,omitempty"`
	Complete bool     `json:"complete"`
	Limits   []string `json:"limits,omitempty"`
}

type jsonChain struct {
	Name    string         `json:"name"`
	Status  finding.Status `json:"status"`
	Verdict string         `json:"verdict"`
	Links   []jsonLink     `json:"links"`
	RestsOn []jsonNote     `json:"restsOn,omitempty"`
}

type jsonLink struct {
	Status finding.Status `json:"status"`
	jsonNote
	Bounds []string `json:"bounds,omitempty"`
}

func (o Options) jsonModels(run *outcome.Run) (systems []jsonSystem, chains []jsonChain) {
	for _, m := range run.Models() {
		system := jsonSystem{Name: m.Name, jsonPlace: o.jsonPlace(m.Span), Solvers: m.Solvers, Left: m.Left}
		system.Status, _ = Standing(run.World, m)
		for _, instance := range m.Instances {
			system.Instances = append(system.Instances, jsonInstance{instance.Text, instance.States, instance.Cut, instance.Complete, instance.Limits})
		}
		systems = append(systems, system)
	}
	for _, c := range run.Chains() {
		chain := jsonChain{Name: c.Name, Status: c.Status, Verdict: c.Verdict(), RestsOn: o.jsonNotes(c.RestsOn)}
		for _, link := range c.Links {
			chain.Links = append(chain.Links, jsonLink{link.Status, jsonNote{o.jsonPlace(link.Span), link.Text}, link.Bounds})
		}
		chains = append(chains, chain)
	}
	return systems, chains
}
