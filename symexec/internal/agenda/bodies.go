package agenda

import (
	"errors"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// withBodies gives each root that has only a name its function, which may be another package's.
// It leaves out those that have no body to check, and reports them.
func (p *agenda) withBodies(report *finding.Report, round []*exec.Root) []*exec.Root {
	return slices.DeleteFunc(round, func(r *exec.Root) bool {
		if r.Fn != nil || r.Stored && r.Contract.Trusted {
			return false
		}
		err := p.findBody(r)
		if err != nil {
			report.Findings = append(report.Findings, finding.Finding{
				Code: finding.Unsupported, Span: r.Span, Func: r.Name,
				Message: fmt.Sprintf("the body of %s cannot be checked: %v", p.NameIn(r.Name), err),
				Notes:   []finding.Note{{Text: "state its contract with extern, which is trusted"}},
			})
			if r.Reason.Text == "" {
				report.Proofs = append(report.Proofs, finding.Proof{Func: r.Name, Span: r.Span, Entry: r.Contract.Entry})
			}
		}
		return err != nil
	})
}

func (p *agenda) findBody(r *exec.Root) (err error) {
	id := effects.ID(r.Name)
	r.Program = p.Program
	if path := id.Package(); path != p.Pkg.Path() {
		if _, err := p.Linker.Syntax(path); err != nil {
			return err
		} else if !p.HasSource(path) {
			return fmt.Errorf("package %s is known by rules, and not by its source", path)
		}
		r.Home = path
		r.Program, err = p.With([]string{path})
		if err != nil {
			return err
		}
	}
	r.Fn = r.Program.FuncOf(id)
	if r.Fn == nil {
		return errors.New("it is not written in Go")
	}
	if r.Stored && r.Fn.Parent() == nil && r.Fn.TypeParams().Len() > 0 {
		return errors.New("it is generic; wrap its instance in a function literal")
	}
	r.Answers = r.Answers || r.Contract.Entry && library.IsHandler(r.Fn.Signature)
	return nil
}
