package draft

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

// PrintIO lists the function's I/O, by handle and hook. The places are in the files as they were.
func (d *Draft) PrintIO(w io.Writer, o output.Options) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(subject, what, place string) {
		fmt.Fprintf(out, "  %s\t%s\t%s\n", output.Plain(subject), output.Plain(what), output.Plain(place))
	}
	var subjects []string
	for _, p := range d.proof.Performed {
		if !slices.Contains(subjects, d.subjectOf(p)) {
			subjects = append(subjects, d.subjectOf(p))
		}
	}
	if len(subjects)+len(d.guess.calls)+len(d.proof.Unobserved) == 0 {
		fmt.Fprintln(out, d.guess.target.name, "does no I/O that is observed.")
	} else {
		fmt.Fprintln(out, d.guess.target.name, "does this I/O:")
	}
	for _, subject := range subjects {
		label := subject
		for _, p := range d.proof.Performed {
			if at := originalSpan(d.Files, p.Span); d.subjectOf(p) == subject {
				row(label, spec.Name(p.Op).Short(), fmt.Sprintf("%s:%d", o.Shorten(at.File), at.Line))
				label = ""
			}
		}
	}
	for _, c := range d.guess.calls {
		if c.op == "" {
			row(c.Name, "quiet", "by its name: check that it only logs or measures")
		}
	}
	for _, io := range d.proof.Unobserved {
		row(io.What, io.Kind, "let through by observe")
	}
	for _, fit := range d.readyMade() {
		fmt.Fprintln(out, "A ready-made rule is about such code, and needs no draft: //igloo:implements", fit)
	}
	return out.Flush()
}

// subjectOf returns the handle or the hook that an operation goes through.
func (d *Draft) subjectOf(p finding.Performed) string {
	for _, c := range d.guess.calls {
		if p.Op == d.guess.target.pkg+"."+c.op {
			return c.Name
		}
	}
	return cmp.Or(p.Handle, "no handle")
}

// readyMade returns the ready-made components whose operations the function performs.
func (d *Draft) readyMade() (fits []string) {
	if w := d.guess.target.responseParam(); w != "" {
		fits = append(fits, "igloo.AnswerOnce("+w+")")
	}
	if d.performs(spec.BuiltinPath+".FileRename") || d.performs(spec.BuiltinPath+".RootRename") {
		fits = append(fits, "igloo.SyncBeforeRename()")
	}
	if d.performs(spec.BuiltinPath + ".TxCommit") {
		fits = append(fits, "igloo.CommitClean()")
	}
	return fits
}

// PrintDiff prints the draft in the form that patch -p0 takes.
func (d *Draft) PrintDiff(w io.Writer, o output.Options) error {
	for _, f := range d.Files {
		name := o.Shorten(f.Name)
		_, hunks, _ := strings.Cut(string(diff.Diff(name, []byte(f.Old), name, []byte(f.New))), "\n")
		if _, err := io.WriteString(w, hunks); err != nil {
			return err
		}
	}
	return nil
}
