package printer

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

func TestRename(t *testing.T) {
	for written, want := range map[string]string{
		"m in x && p.x != x":                "M in X && P.x != X",
		"token(?x) && Loop(x,?m)":           "token(?X) && Loop(X,?M)",
		`x == "x \" x" + x`:                 `X == "x \" x" + X`,
		"x == `x` || x == 'x' || m == '\"'": "X == `x` || X == 'x' || M == '\"'",
		"xé + éx + x2 + 0x1 + x":            "xé + éx + x2 + 0x1 + X",
	} {
		got := Rename(&spec.Expr{Text: written}, func(name string) string {
			if upper, ok := map[string]string{"x": "X", "m": "M", "p": "P", "token": "?", "x1": "?"}[name]; ok {
				return upper
			}
			return name
		})
		if got != want {
			t.Errorf("%s becomes %s, want %s", written, got, want)
		}
	}
}

func TestType(t *testing.T) {
	hidden := func(name spec.Name) bool { return name.Short() == "Msg" }
	for name, want := range map[spec.Name]string{
		"example.com/m.Node":                            "set[Node]",
		"example.com/m.Msg":                             "set[go.Msg]",
		"map[gopkg.in/yaml.v3.Kind]*example.com/q/v2.T": "set[map[yaml.Kind]*q.T]",
		"func(<-chan net/http.Header, ...io.Reader)":    "set[func(<-chan http.Header, ...io.Reader)]",
	} {
		set := &spec.Type{Kind: spec.Set, Elem: &spec.Type{Kind: spec.Go, Name: name}}
		if got := Type(set, "example.com/m", hidden, PackageName); got != want {
			t.Errorf("%s is written %s, want %s", set, got, want)
		}
	}
}

func TestShortName(t *testing.T) {
	for name, want := range map[string]string{
		"(*example.com/m/ring.Node[T]).Run":   "(*ring.Node[T]).Run",
		"dict[a/b.K]struct{c/d.E; f g/h.I}":   "dict[b.K]struct{d.E; f h.I}",
		"(*example.com/xxhash/v2.Digest).Sum": "(*xxhash.Digest).Sum",
		"example.com/api/v1.Get$1":            "v1.Get$1",
		"main.Run":                            "main.Run",
	} {
		if got := ShortName(name); got != want {
			t.Errorf("%s becomes %s, want %s", name, got, want)
		}
	}
}
