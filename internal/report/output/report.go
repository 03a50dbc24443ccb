package output

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

var headings = map[outcome.Kind]string{
	outcome.Proved:       "Proved",
	outcome.Unproved:     "Not proved",
	outcome.Trusted:      "Trusted functions",
	outcome.Extern:       "Trusted contracts for other packages (extern)",
	outcome.Axiom:        "Axioms",
	outcome.Ignore:       "Ignored",
	outcome.Excused:      "Declared unverified",
	outcome.Quiet:        "Declared quiet",
	outcome.Pack:         "Built-in packs",
	outcome.InputType:    "Input types, which the environment must keep",
	outcome.Precondition: "Entry preconditions, which unverified callers must meet",
	outcome.Assumption:   "Assumed of code without annotations",
	outcome.Unchecked:    "Annotated packages outside the patterns, assumed and not checked",
	outcome.Unverified:   "Exported functions that perform operations outside every component",
}

// Report prints as text what is proved, and everything that it rests on.
func Report(w io.Writer, run *outcome.Run, o Options) error {
	return o.text(w, run, func(out io.Writer) {
		o.chains(out, run)
		o.systems(out, run)
		if len(run.Models()) > 0 {
			fmt.Fprintln(out)
		}
		items := run.Inventory()
		for i, item := range items {
			if i == 0 || item.Kind != items[i-1].Kind {
				fmt.Fprintln(out, o.paint(bold, headings[item.Kind]))
			}
			fmt.Fprintf(out, "  %s%s\n", Plain(item.Name), o.at(item.Span))
			if item.Detail != "" {
				fmt.Fprintln(out, "     ", Plain(item.Detail))
			}
			for _, hidden := range item.Hides {
				fmt.Fprintln(out, "      hides", Plain(hidden))
			}
			for _, unobserved := range item.Unobserved {
				fmt.Fprintln(out, "      lets through", Plain(unobserved))
			}
			if i+1 == len(items) || item.Kind != items[i+1].Kind {
				fmt.Fprintln(out)
			}
		}
		if slices.ContainsFunc(items, func(item outcome.Item) bool { return item.Entry }) {
			fmt.Fprintln(out, o.paint(bold, "Trusted of every entry"))
			for _, text := range outcome.EntryAssumptions {
				fmt.Fprintln(out, " ", text)
			}
			fmt.Fprintln(out)
		}
		if build := run.Build(); build != "" {
			fmt.Fprintf(out, "%s\n  %s\n\n", o.paint(bold, "Checked for"), Plain(build))
		}
		o.sizes(out, run.Sizes())
	})
}

func (o Options) sizes(out io.Writer, sizes []outcome.Size) {
	if len(sizes) == 0 {
		return
	}
	const row = "  %6v %11v %6v %8v %6v  %s\n"
	fmt.Fprintln(out, o.paint(bold, "Lines"))
	fmt.Fprintf(out, row, "code", "annotation", "model", "trusted", "other", "package")
	for _, size := range sizes {
		fmt.Fprintf(out, row, size.Code, size.Annotation, size.Model, size.Trusted, size.Other, Plain(size.Package))
	}
	fmt.Fprintln(out)
}

// Specifications prints each package's components as predicates, or else what is in the way.
func Specifications(w io.Writer, run *outcome.Run, o Options) error {
	errors := cmp.Or(o.Errors, w)
	if run.ExitStatus() != outcome.ExitProved {
		return Text(errors, run, o)
	}
	texts := map[string]string{}
	for _, pkg := range run.Packages {
		if pkg.Spec == nil || pkg.Assumed {
			continue
		}
		if text := printer.Components(run.World, pkg.Path); text != "" {
			texts[pkg.Path] = text
		}
	}
	if len(texts) == 0 {
		_, err := fmt.Fprintln(errors, "these packages declare no specification")
		return err
	}
	separator := ""
	for _, path := range slices.Sorted(maps.Keys(texts)) {
		if _, err := fmt.Fprintf(w, "%s// package %s\n\n%s", separator, path, texts[path]); err != nil {
			return err
		}
		separator = "\n"
	}
	return nil
}
