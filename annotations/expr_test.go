package annotations_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// shape writes an expression with brackets around each operator.
func shape(e *syntax.Expr) string {
	switch e.Kind {
	case syntax.Binary:
		return fmt.Sprintf("(%s %s %s)", shape(e.Args[0]), e.Word.Name, shape(e.Args[1]))
	case syntax.Unary, syntax.Quantifier:
		return fmt.Sprintf("(%s %s)", e.Word.Name, shape(e.Args[0]))
	case syntax.Cond:
		return fmt.Sprintf("(%s ? %s : %s)", shape(e.Args[0]), shape(e.Args[1]), shape(e.Args[2]))
	case syntax.Number, syntax.String:
		return e.Word.Name
	}
	return e.Text
}

func TestPrecedenceAndLiterals(t *testing.T) {
	for text, want := range map[string]string{
		"a + b*c << 1 - d":                      "((a + ((b * c) << 1)) - d)",
		"a || b && !c == d":                     "(a || (b && ((! c) == d)))",
		"a + 1 in s && m is K":                  "(((a + 1) in s) && (m is K))",
		"a ==> b || c ==> d":                    "(a ==> ((b || c) ==> d))",
		"a ==> b ? c : d ? e : f ==> g":         "((a ==> b) ? c : (d ? e : (f ==> g)))",
		"a && forall x, y int :: b ==> c ? d:e": "(a && (forall ((b ==> c) ? d : e)))",
		"c ? P(?x) : Q(?y)":                     "(c ? P(?x) : Q(?y))",
		"a<-1":                                  "(a < (- 1))",
		"*p * *q":                               "((* p) * (* q))",
		"in in in && forall in exists":          "((in in in) && (forall in exists))",
		"a &&\n\t// why\n\tb in\n\ts":           "(a && (b in s))",
		"f(a, // why\n\tb,\n)":                  "f(a, b, )",
		"0x_ff + 0b11 + 0o17 + 017 + 1_0 + 2e3": "(((((255 + 3) + 15) + 15) + 10) + 2000)",
		`'a' + '\n' + '\xff' + '世'`:             "(((97 + 10) + 255) + 19990)",
		"\"a\\x62//\" + `c\r\nd`":               "(ab// + c\nd)",
	} {
		pkg, findings := parse(t, "package p\n\n/*igloo\naxiom "+text+"\n*/\n")
		if len(findings) > 0 {
			t.Errorf("%s: %v", text, findings)
		} else if got := shape(pkg.Decls[0].Body); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestTrailingBlanks(t *testing.T) {
	pkg, findings := parse(t, "package p\n\n/*igloo \t\nop A() \n*/ \n\n//igloo:entry \t\n//igloo:ignore io the  reason // remark \nfunc f() {}\n")
	if len(findings) > 0 || len(pkg.Decls) != 1 || len(pkg.Contracts) != 1 || pkg.Ignores[0].Directive.Reason != "the reason" {
		t.Errorf("got %+v, %v", pkg, findings)
	}
}

// pastLimits are declarations that are refused for their size alone.
var pastLimits = map[string]string{
	"size":        "axiom " + strings.Repeat(" ", syntax.MaxSize) + "true",
	"parentheses": "axiom " + strings.Repeat("(", 100_000) + "true" + strings.Repeat(")", 100_000),
	"negations":   "axiom " + strings.Repeat("!", 225_000) + "true",
	"sums":        "axiom 0 < 1" + strings.Repeat("+1", 100_000),
	"implication": "axiom true" + strings.Repeat("==>true", 25_000),
	"selectors":   "axiom a" + strings.Repeat(".a", 100_000),
	"types":       "type T = " + strings.Repeat("set[", 50_000) + "int",
	"updates":     "component C() { on A() " + strings.Repeat("{ if true ", 22_000),
	"digits":      "axiom 0 < " + strings.Repeat("9", 225_000),
	"bits":        "axiom 0 < " + strings.Repeat("9", 1300),
	"exponent":    "axiom 0 < 1e999999999",
}

func TestLimits(t *testing.T) {
	for name, decl := range pastLimits {
		_, findings := parse(t, "package p\n\n/*igloo\n"+decl+"\n*/\n")
		if len(findings) != 1 || findings[0].Code != finding.Syntax || !strings.Contains(findings[0].Message, "past the limit of") || len(findings[0].Message) > 120 {
			t.Errorf("%s: %.300v", name, findings)
		}
	}
	within := "axiom " + strings.Repeat("(", 400) + "0 < " + strings.Repeat("9", 1200) + strings.Repeat(")", 400) + strings.Repeat(" && true", 400)
	if _, findings := parse(t, "package p\n\n/*igloo\n"+within+"\n*/\n"); len(findings) > 0 {
		t.Errorf("within the limits: %v", findings)
	}
}

func TestErrorsOfOneFileAreBounded(t *testing.T) {
	_, findings := parse(t, "package p\n\n/*igloo\n"+strings.Repeat("op a\n", 50_000)+"*/\n")
	if len(findings) > 1001 || !strings.Contains(findings[len(findings)-1].Message, "too many errors") {
		t.Errorf("%d findings, the last %v", len(findings), findings[len(findings)-1])
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, decl := range pastLimits {
		source := "package p\n\n/*igloo\n" + decl + "\n*/\n"
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				parse(b, source)
			}
		})
	}
}

// FuzzParse takes the text of a whole file after its package clause.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"/*igloo\nop A(x int) (y set[int]) where x in y\nghost op B()\n*/",
		"/*igloo\r\ncomponent C(p int) {\r\n\tvar d dict[int]struct{a, b int} = {1: {a: 2}}\r\n\tauto on B() if p > 0 { for x in keys(d) { d[x].a++ } }\r\n}\r\n*/",
		"/*igloo\npred P(t place) = forall v int :: v > 0 ? A(t, v, ?y, ?u) && P(u) : true\nlemma l(x int) = {x in s :: `a`[0:] == 'a'}.(T)\n*/",
		"/*igloo\ntype M = A(x *[4]p.T) | B\nextern func (f *os.File) W(a, b []byte, c ...func(<-chan map[int]interface{})) error\n\tperforms A(a) (b) if c else maybe\n*/",
		"//igloo:within shared p.C(1) as s\n//igloo:ignore io why\nfunc f() {\nL:\n//igloo:invariant true\nfor {\n//igloo:ghost G()\n}\n}",
		"// Igloo : entry\n//iglo:assert\n/* igloo\n*/ type s struct {\n//igloo:protects a, b\nmu int\n}",
		"//ig\rloo:entry\n/*igloo *\r/ */",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		source := "package p\n" + text
		pkg, findings, err := parseWith("p.go", source, reading(source))
		if err != nil {
			return
		}
		if pkg.Annotated && !annotations.Present([]byte(source)) {
			t.Error("Present misses an annotation")
		}
		for _, f := range findings {
			if !f.Code.Malformed() || !f.Span.IsValid() || f.Span.End > len(source) || strings.Contains(f.Message, "\n") {
				t.Errorf("bad finding %+v", f)
			}
		}
		if _, blind, _ := parseWith("p.go", source, nil); !strings.Contains(strings.ReplaceAll(source, "\r\n", ""), "\r") && len(blind) != len(findings) {
			t.Errorf("with the file's bytes: %v\nwithout: %v", findings, blind)
		}
	})
}
