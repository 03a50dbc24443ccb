package stdprobe

import (
	"context"
	"net/http/httptest"
	"path"
	"reflect"
	"slices"
	"strings"
)

// machinePackages can touch the machine. A function of theirs, or any that does I/O, runs only if a case names it.
var machinePackages = strings.Fields("syscall os os/* net net/http net/http/* net/rpc net/rpc/* net/smtp log/syslog plugin runtime/* database/sql crypto/tls")

// TouchesMachine reports whether the functions of a package are unsafe to call with drawn arguments.
func TouchesMachine(pkg string) bool {
	return slices.ContainsFunc(machinePackages, func(pattern string) bool { return matches(pattern, pkg) })
}

func matches(pattern, name string) bool { return must(path.Match(pattern, name)) }

// A special case says how to call functions for which drawn arguments would block, crash or reach outside the probe.
type special struct {
	pkg, names string
	values     []any // for the first parameters: a value, a func(*trial) any, or drawn
	confined   bool  // of the others, strings name a file in the folder, and handles are the probe's
	once       bool
	withheld   string
}

// drawn stands for an argument that needs no care.
var drawn = new(int)

func with(pkg, names string, values ...any) special {
	return special{pkg: pkg, names: names, values: values}
}

func confined(pkg, names string, values ...any) special {
	return special{pkg: pkg, names: names, values: values, confined: true}
}

func once(pkg, names string, values ...any) special {
	return special{pkg: pkg, names: names, values: values, confined: true, once: true}
}

func never(pkg, names, why string) special { return special{pkg: pkg, names: names, withheld: why} }

func oneOf(values ...any) any { return func(t *trial) any { return pick(t, values...) } }

func made[T any](t *trial) any { return t.construct(reflect.TypeFor[T]()).Interface() }

func function[T any](t *trial) any {
	t.drawing++
	defer func() { t.drawing-- }()
	return t.spyFunc(reflect.TypeFor[T]()).Interface()
}

func locked[T any](lock func(*T)) any {
	return orNil(func(*trial) any {
		value := new(T)
		lock(value)
		return value
	})
}

func orNil(maker func(*trial) any) any {
	return func(t *trial) any {
		if t.IntN(6) == 0 {
			return nil
		}
		return maker(t)
	}
}

var anyContext = orNil(func(*trial) any { return context.Background() })

func recorder(t *trial) any {
	t.foreign = true
	return httptest.NewRecorder()
}

func (t *trial) given(value any, typ reflect.Type) reflect.Value {
	if maker, ok := value.(func(*trial) any); ok {
		value = maker(t)
	}
	v := reflect.New(typ).Elem()
	if value != nil {
		v.Set(reflect.ValueOf(value).Convert(typ))
	}
	return v
}

func argumentsFor(target Target) (given special, withheld string) {
	slash := strings.LastIndexByte(target.Name, '/') + 1
	base, name, _ := strings.Cut(target.Name[slash:], ".")
	pkg := target.Name[:slash] + base
	for _, c := range slices.Concat(systemCases, specialCases) {
		named := slices.ContainsFunc(strings.Fields(c.names), func(pattern string) bool {
			return matches(pattern, name) && strings.Contains(pattern, ".") == strings.Contains(name, ".")
		})
		if named && slices.Contains(strings.Fields(c.pkg), pkg) {
			return c, c.withheld
		}
	}
	if target.DoesIO || TouchesMachine(pkg) {
		return special{}, "it may touch the machine"
	}
	return special{}, ""
}
