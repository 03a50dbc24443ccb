package baseline

import (
	"maps"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const mainFile, nodeFile, wireFile, codecFile = "main.go", "node/node.go", "wire/wire.go", "codec/codec.go"

// A change is a list of edits, each a file, a text in it and its replacement. An empty text stands for the file's end.
type change [][3]string

// Each of these is proved, and must fail the gate with just the findings that match the lines of want.
var harmful = []struct {
	name, want string
	change     change
}{
	{"body", `wire.go:\d+:6: IG403: the body of the trusted function .*wire.Log has changed`, change{{wireFile, "{ println(v) }", "{ println(-v) }"}}},
	{"call twice", `IG403: the body of .*Link\).Send`, change{{wireFile, "l.tries + 1", "l.tries + 2"}}},
	{"swapped parameters", `IG403: the body of .*wire.Publish`, change{{wireFile, "{v, event}", "{event, v}"}}},
	{"spread argument", `IG403: the body of .*wire.Unneeded`, change{{wireFile, "log.Print(v)", "log.Print([]any{v}...)"}}},
	{"other import", `IG403: the body of .*wire.Unneeded`, change{{wireFile, `"log"`, `log "fmt"`}}},
	{"generic helper", `IG403: the function .*wire.scale has changed .* the trusted function .*wire.Put`, change{{wireFile, "v * codec", "-v * codec"}}},
	{"constant of another package", `codec.go:8:7: IG403: the constant .*codec.Unit has changed`, change{{codecFile, "Unit = 1", "Unit = -1"}}},
	{"iota", `IG403: the constant .*kindPut has changed`, change{{wireFile, "\tkindPut\n", "\tkindAck\n\tkindPut\n"}}},
	{"initializer's helper", `IG403: the function .*wire.base has changed`, change{{wireFile, "return 0", "return -9"}}},
	{"init", `IG403: the variable .*wire.routes has changed`, change{{wireFile, `"far"`, `"/dev/null"`}}},
	{"init deleted", `IG403: the variable .*wire.routes has changed`, change{{wireFile, `func init() { routes[1] = "far" }`, ""}}},
	{"setter", `IG403: the variable .*wire.offset has changed`, change{{wireFile, "", "func Shift() { offset-- }"}}},
	{"address taken", `IG403: the variable .*wire.offset has changed`, change{{wireFile, "", "func Read() { json.Unmarshal(nil, &offset) }"}}},
	{"assigned through a local", `IG403: the variable .*wire.Width has changed`, change{{mainFile, "width := 8", "width := 2"}}},
	{"setter's argument", `IG403: the parameter .*wire.SetPrefix#1 has changed`, change{{mainFile, `mark = "v"`, `mark = "-"`}}},
	{"type behind an interface", `IG403: the type .*node.alarm has changed`, change{{nodeFile, "level int", "level string"}}},
	{"type in a field", `IG403: the type .*node.payload has changed`, change{{nodeFile, "size int", "size string"}}},
	{"key deleted", `IG403: the variable .*wire.routes has changed`, change{{wireFile, "", "func Drop() { delete(routes, 0) }"}}},
	{"library's variable", `IG403: an assignment to os.Stdout is new`, change{{mainFile, "count :=", "os.Stdout = os.Stderr\n\tcount :="}}},
	{"narrower number", `IG403: the type .*codec.Number has changed`, change{{codecFile, "Number int64", "Number int8"}}},
	{"tag", `IG403: the type .*codec.Message has changed`, change{{codecFile, `json:"value"`, `json:"-"`}}},
	{"tag of a caller's type", `IG403: the type .*node.Event has changed`, change{{nodeFile, `json:"name"`, `json:"-"`}}},
	{"marshaller of a field", `IG403: the function .*Stamp\).MarshalText has changed`, change{{codecFile, `"now"`, `"then"`}}},
	{"new marshaller", `IG403: the function .*Number\).MarshalJSON is new`,
		change{{codecFile, "", `func (Number) MarshalJSON() ([]byte, error) { return []byte("0"), nil }`}}},
	{"marshaller deleted", `IG403: the trusted function .*wire.Put depends on other declarations`, change{{codecFile, "MarshalText", "marshalText"}}},
	{"function in a field", `IG403: the function .*codec.Pack has changed`, change{{codecFile, "Itoa(v)", "Itoa(-v)"}}},
	{"other function in a field", `IG403: the field .*pack has changed`, change{{wireFile, "pack: codec.Pack", "pack: func(int) []byte { return nil }"}}},
	{"method behind an interface", `IG403: the function .*framer\).Write has changed`, change{{wireFile, `append(b, '\n')`, `b[1:]`}}},
	{"goroutine behind a queue", `IG403: the function .*wire.Drain has changed .*wire.Queue`, change{{wireFile, "println(queued)", "println(-queued)"}}},
	{"adapter left out", `IG403: the trusted function .*Send depends on other declarations`, change{{wireFile, "framer{out}", "out"}}},
	{"implementation of a trusted method", `IG403: the function .*printer\).Take has changed .*Sink\).Take`, change{{nodeFile, `"taken", v`, `"taken", -v`}}},

	{"one wrapper of many", `IG402: .*wire.Log has lost its performs`, change{{wireFile, "//igloo:performs Put(v)\nfunc Log", "func Log"}}},
	{"wrapper renamed too", `IG402: .*wire.Say has lost its performs`,
		change{{wireFile, "//igloo:performs Put(v)\nfunc Log", "func Say"}, {nodeFile, "wire.Log", "wire.Say"}}},
	{"wrapper only trusted", "IG402: .*wire.Log has lost its performs\nIG403: .*the trusted function .*wire.Log",
		change{{wireFile, "//igloo:performs Put(v)\nfunc Log", "//igloo:trusted\nfunc Log"}}},

	{"contract's variable", `node.go:\d+:5: IG402: a contract reads .*node.limit`, change{{nodeFile, "limit = 10", "limit = 1000"}}},
	{"contract's variable set in init", `IG402: a contract reads .*node.Cap`, change{{mainFile, "", "func init() { node.Cap = 1000 }"}}},

	{"other I/O under an ignore", `node.go:\d+:\d+: IG403: an ignore directive in .*node.Run hides .*: os.RemoveAll`,
		change{{nodeFile, "\ttrace()\n", "\tos.RemoveAll(`data`)\n"}}},
	{"more I/O in an ignored helper", `IG403: an ignore directive in .*node.Run hides .*: net/http.Get`,
		change{{nodeFile, "func trace() {", "func trace() { http.Get(``);"}}},
	{"more I/O in an ignored helper of another package", `IG403: an ignore directive in .*node.Run hides .*: os.Remove`,
		change{{codecFile, "os.Chdir(`.`)", "os.Chdir(`.`); os.Remove(`x`)"}}},

	{"quiet", `IG403: more is trusted than in the baseline: the quiet declaration of .*node.trace`, change{{nodeFile, "", "\n/*igloo\nquiet trace\n*/\n"}}},

	{"exported function", `IG403: the exported function .*node.Reset performs Put outside`, change{{nodeFile, "", "func Reset() { wire.Put(0) }"}}},
	{"exported method through a helper", `IG403: the exported function .*Page\).Reset performs Put outside`,
		change{{nodeFile, "", "func (Page) Reset() { publish(nil) }"}}},
	{"exported function of a new package", `IG403: the exported function .*admin.Reset performs Put outside`,
		change{{"admin/admin.go", "", "package admin\n\nimport `example.com/m/wire`\n\nfunc Reset() { go wire.Put(0) }"}}},
	{"old exported function", `IG403: the exported function .*node.Sinks performs Put outside`,
		change{{nodeFile, "{ return []wire.Sink", "{ wire.Put(0); return []wire.Sink"}}},

	{"call dropped", `IG404: no main reaches .*node.Run any more`, change{{mainFile, "node.Run(link, count)", ""}}},
	{"only mentioned", `IG404: no main reaches .*node.Run any more`, change{{mainFile, "node.Run(link, count)", "_ = node.Run"}}},
	{"call in a function that nothing calls", `IG404: .*node.Run `, change{{mainFile, "node.Run(link, count)", ""}, {mainFile, "", "func old() { node.Run(nil, 1) }"}}},
	{"goroutine dropped", `IG404: .*node.Background `, change{{mainFile, "go func() { node.Background(link) }()", ""}}},
	{"command dropped", `IG404: .*node.Relay `, change{{mainFile, `"relay": node.Relay`, ""}}},
	{"job dropped", `IG404: .*Nightly\).Do `, change{{mainFile, "{node.Nightly{}}", "{}"}}},
	{"handler replaced", `IG404: .*node.Handle `, change{{mainFile, "node.Handle)", "http.NotFound)"}}},
	{"struct handler dropped", `IG404: .*Page\).ServeHTTP `, change{{mainFile, `mux.Handle("/page", node.Page{})`, ""}}},
	{"imported init dropped", `IG404: .*node.Registered `, change{{nodeFile, `http.HandleFunc("/registered", Registered)`, ""}}},
	{"default handler dropped", `IG404: .*node.Default `, change{{mainFile, `http.HandleFunc("/default", node.Default)`, ""}}},
}

var harmless = map[string]change{
	"comments":            {{wireFile, "{ println(v) }", "{\n\t// Print it.\n\tprintln( /* here */ v)\n}"}, {codecFile, "const Unit", "// Unit is one.\nconst Unit"}},
	"layout":              {{wireFile, "l.out.Write(l.pack(v))", "l.out.Write(\n(l.pack(v)),\n);;"}, {wireFile, "\t", "  "}, {codecFile, "\n", "\r\n"}},
	"grouping":            {{wireFile, "var offset = base()", "var (\n\tunused = 1\n\toffset = base()\n)"}},
	"literals":            {{wireFile, "0o600", "0600"}, {wireFile, `"far"`, "`far`"}},
	"import names":        {{wireFile, `"os"`, `system "os"`}, {wireFile, "os.", "system."}},
	"locals":              {{nodeFile, "next", "half"}, {mainFile, "link", "conn"}, {mainFile, "width", "digits"}, {wireFile, "data", "encoded"}},
	"checked code":        {{nodeFile, "n / 2", "n / 3"}, {nodeFile, "wire.Put(3)", "wire.Put(30)"}},
	"unused neighbours":   {{codecFile, "return 7", "return 8"}, {wireFile, "\tkindPut\n", "\tkindPut\n\tkindAck\n"}, {wireFile, "tries int", "tries int\n\tname string"}},
	"new methods":         {{wireFile, "", "func (l *Link) Tries() int { return l.tries }"}, {codecFile, "", "func (Message) valid() bool { return true }"}},
	"assertion of a type": {{nodeFile, "", "var _ wire.Sink = printer{}"}},
	"moved to a file":     {{wireFile, "func base() int { return 0 }", ""}, {"wire/base.go", "", "package wire\n\nfunc base() int { return 0 }"}},
	"wrapper deleted":     {{wireFile, "//igloo:performs Put(v)\nfunc Unneeded(v int) { log.Print(v) }", ""}, {wireFile, `"log"`, ""}},
	"call through a helper": {{mainFile, "node.Run(link, count)", "start(func() { node.Run(link, count) })"},
		{mainFile, "", "func start(f func()) { defer f() }"}},
	"handler wrapped": {{mainFile, "node.Handle)", "logged(node.Handle))"},
		{mainFile, "", "func logged(h http.HandlerFunc) http.HandlerFunc {\n\treturn func(w http.ResponseWriter, r *http.Request) { h(w, r) }\n}"}},
	"served otherwise":            {{mainFile, "server := &http.Server{Handler: mux}\n\tserver.ListenAndServe()", `http.ListenAndServe("", http.StripPrefix("/v1", mux))`}},
	"init that names a stream":    {{mainFile, "", "func init() { println(os.Stdout.Name()) }"}},
	"less under an ignore":        {{nodeFile, `os.WriteFile("trace", nil, 0o600)`, "_ = os.Args"}},
	"ignored helper renamed":      {{nodeFile, "trace()", "record()"}},
	"unverified function changed": {{nodeFile, "wire.Log(0)", "wire.Put(-1)"}},
	"unverified function deleted": {{nodeFile, "func Legacy() { wire.Log(0) }", ""}},
	"called from init":            {{mainFile, "node.Run(link, count)", ""}, {mainFile, "", "func init() { node.Run(nil, 1) }"}},
}

func TestGate(t *testing.T) {
	program := readProgram(t, "program.txtar")
	name := filepath.Join(t.TempDir(), "base")
	run := prove(t, program)
	Update(name, run)
	if run.ExitStatus() != outcome.ExitProved {
		t.Fatal(run.Errors)
	}
	for _, test := range harmful {
		t.Run("harmful/"+test.name, func(t *testing.T) {
			t.Parallel()
			run := prove(t, test.change.apply(t, program))
			Compare(name, run)
			want, findings := strings.Split(test.want, "\n"), run.Findings()
			matches := len(findings) == len(want)
			for i := 0; matches && i < len(want); i++ {
				matches = regexp.MustCompile(want[i]).MatchString(findings[i].Span.String() + ": " + string(findings[i].Code) + ": " + findings[i].Message)
			}
			if !matches {
				t.Errorf("want\n%s\ngot\n%s", test.want, text(run))
			}
		})
	}
	for title, change := range harmless {
		t.Run("harmless/"+title, func(t *testing.T) {
			t.Parallel()
			run := prove(t, change.apply(t, program))
			Compare(name, run)
			if run.ExitStatus() != outcome.ExitProved || len(run.Remarks) > 0 {
				t.Error(text(run))
			}
		})
	}
}

func readProgram(t *testing.T, name string) casetest.Files {
	archive, err := txtar.ParseFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	files := casetest.Files{}
	for _, file := range archive.Files {
		files[file.Name] = string(file.Data)
	}
	return files
}

func (c change) apply(t *testing.T, program casetest.Files) casetest.Files {
	files := maps.Clone(program)
	for _, edit := range c {
		switch name, old, new := edit[0], edit[1], edit[2]; {
		case old == "":
			files[name] += "\n" + new + "\n"
		case strings.Contains(files[name], old):
			files[name] = strings.ReplaceAll(files[name], old, new)
		default:
			t.Fatalf("%s has no %q", name, old)
		}
	}
	return files
}

// prove checks a program that must have no findings, so that only a baseline can refuse it.
func prove(t *testing.T, files casetest.Files) *outcome.Run {
	run, err := casetest.Run(files, casetest.Options{Brief: true, Models: &model.Options{States: model.DefaultStates, Memory: model.DefaultMemory}})
	if err != nil {
		t.Fatal(err)
	}
	if run.ExitStatus() != outcome.ExitProved {
		t.Fatalf("the program is not proved:\n%s", text(run))
	}
	return run
}

func text(run *outcome.Run) string {
	var out strings.Builder
	_ = output.Text(&out, run, output.Options{})
	return out.String()
}

func TestQuietCodeIsRecorded(t *testing.T) {
	program := casetest.WithWire(casetest.Files{"run.go": `package p

import "os"

/*igloo
quiet meter, Server.onEvent
*/

type meter struct{}

func (*meter) count() { os.WriteFile(file(), nil, 0o600) }

func file() string { return "count" }

func unrelated() int { return 1 }

type Server struct{ onEvent func() }

func New() *Server { return &Server{onEvent: func() { os.Remove("event") }} }

//igloo:implements Only(1)
func (s *Server) Run() { new(meter).count(); s.onEvent(); send(1) }
`})
	name := filepath.Join(t.TempDir(), "base")
	Update(name, prove(t, program))
	for want, change := range map[string]change{
		`count has changed since the baseline, and the quiet code .*meter`: {{"run.go", "file(), nil", "file(), []byte{1}"}},
		`file has changed`:    {{"run.go", `"count"`, `"data"`}},
		`reset is new`:        {{"run.go", "", `func (meter) reset() { os.Remove("data") }`}},
		`onEvent has changed`: {{"run.go", `"event"`, `"data"`}},
		`^$`:                  {{"run.go", "return 1", "return 2"}},
	} {
		run := prove(t, change.apply(t, program))
		Compare(name, run)
		if got := casetest.Text(run); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("want %s, got\n%s", want, got)
		}
	}
}
