package randprog

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

var (
	pickedAnswer = regexp.MustCompile(`^\S*?(\w+) returns (.*)`)
	pickedValue  = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^ ,][^,]*`)
)

// maxResults is the most results that package env can replace.
const maxResults = 3

// followPicks returns the code with each call that a run picks the results of made to give them, and those results
// for each such call. It reads them from the finding's text, so that is tested too. Orders and turns are left to chance.
func (c *Case) followPicks(picks []finding.Note) (code string, results [][][]string) {
	start := strings.Index(c.Files()["run.go"], c.Code)
	var sites []source.Span
	var edits []gosrc.Edit
	for _, pick := range picks {
		answer, from, to := pickedAnswer.FindStringSubmatch(pick.Text), pick.Span.Offset-start, pick.Span.End-start
		if answer == nil || pick.Span.File != "run.go" || start < 0 || from < 0 || to > len(c.Code) || !isCallOf(c.Code[:from], c.Code[from:to], answer[1]) {
			continue
		}
		values := pickedValue.FindAllString(answer[2], -1)
		if len(values) > maxResults {
			continue
		}
		if !slices.Contains(sites, pick.Span) {
			edits = append(edits, gosrc.Edit{Start: from, End: from, Text: fmt.Sprintf("env.Results%d(", len(values))},
				gosrc.Edit{Start: to, End: to, Text: fmt.Sprintf(").Picked(%d)", len(sites))})
			sites, results = append(sites, pick.Span), append(results, nil)
		}
		site := slices.Index(sites, pick.Span)
		results[site] = append(results[site], values)
	}
	return gosrc.Apply(c.Code, edits), results
}

// isCallOf reports whether some text is a call of a function or a method by that name, whose results the program gets.
func isCallOf(before, text, name string) bool {
	expr, _ := parser.ParseExpr(text)
	call, isCall := expr.(*ast.CallExpr)
	return isCall && strings.HasSuffix(types.ExprString(call.Fun), name) && !strings.HasSuffix(before, "defer ") && !strings.HasSuffix(before, "go ")
}
