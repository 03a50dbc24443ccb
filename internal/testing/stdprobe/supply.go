package stdprobe

import (
	"maps"
	"reflect"
	"slices"
	"strings"
)

// A supply knows how to make values of the library's types.
type supply struct {
	catalog   Catalog
	receivers map[string][]reflect.Type // T and *T, by "path.T"
	sources   map[reflect.Type][]source // by the static and by the dynamic type of what they make
	spies     map[reflect.Type][]func(*Spy) any
}

// A source makes a value, or fails with an invalid one.
type source func(*trial) reflect.Value

func newSupply(catalog Catalog, constructors []string) *supply {
	s := &supply{
		catalog: catalog, receivers: map[string][]reflect.Type{}, sources: map[reflect.Type][]source{},
		spies: map[reflect.Type][]func(*Spy) any{},
	}
	for _, t := range slices.Concat(catalog.Types, instanceTypes) {
		s.addReceiver(t)
		s.addReceiver(reflect.PointerTo(t))
	}
	var abstract []source
	add := func(t reflect.Type, from source) {
		s.sources[t] = append(s.sources[t], from)
		if t.Kind() == reflect.Interface {
			abstract = append(abstract, from)
		} else {
			s.addReceiver(t)
		}
	}
	for _, maker := range slices.Concat(makers, handleMakers) {
		fn := reflect.ValueOf(maker)
		add(fn.Type().Out(0), func(t *trial) reflect.Value { return fn.Call([]reflect.Value{reflect.ValueOf(t)})[0] })
	}
	byHand := maps.Clone(s.sources)
	for _, name := range constructors {
		fn := reflect.ValueOf(catalog.Funcs[name])
		if made := fn.Type().Out(0); made.Kind() == reflect.Interface || byHand[made] == nil {
			add(made, func(t *trial) reflect.Value { return t.callConstructor(name, fn) })
		}
	}
	for _, from := range abstract {
		s.learnDynamicTypes(from)
	}
	return s
}

func (s *supply) addReceiver(t reflect.Type) {
	named := t
	if t.Kind() == reflect.Pointer {
		named = t.Elem()
	}
	name, _, _ := strings.Cut(named.Name(), "[")
	name = named.PkgPath() + "." + name
	if !slices.Contains(s.receivers[name], t) {
		s.receivers[name] = append(s.receivers[name], t)
	}
}

// learnDynamicTypes finds what a source of interface values puts into them, so that those methods can be called too.
func (s *supply) learnDynamicTypes(from source) {
	seen := map[reflect.Type]bool{}
	for seed := range 40 {
		t := s.newTrial("", seed)
		v := from(t)
		for _, close := range t.handles {
			close()
		}
		if !v.IsValid() || v.IsNil() || seen[v.Elem().Type()] {
			continue
		}
		dynamic := v.Elem().Type()
		seen[dynamic] = true
		s.addReceiver(dynamic)
		s.sources[dynamic] = append(s.sources[dynamic], func(t *trial) reflect.Value {
			if v := from(t); v.IsValid() && !v.IsNil() && v.Elem().Type() == dynamic {
				return v.Elem()
			}
			return reflect.Value{}
		})
	}
}

func (s *supply) spiesFor(iface reflect.Type) []func(*Spy) any {
	list, ok := s.spies[iface]
	if !ok {
		list = slices.DeleteFunc(slices.Clone(s.catalog.Spies), func(maker func(*Spy) any) bool {
			return !reflect.TypeOf(maker(nil)).Implements(iface)
		})
		s.spies[iface] = list
	}
	return list
}

// construct makes a value as a program would, or returns an invalid one.
func (t *trial) construct(typ reflect.Type) reflect.Value {
	sources := t.sources[typ]
	t.drawing++
	defer func() { t.drawing-- }()
	for attempt := 0; len(sources) > 0 && attempt < 24>>(t.drawing-1); attempt++ {
		t.spyCalls = 0
		if v := pick(t, sources...)(t); v.IsValid() {
			return v
		}
	}
	return reflect.Value{}
}

// adapters put code of the library between what they make and their argument.
var adapters = []string{"compress/bzip2.NewReader", "compress/lzw.NewReader"}

func (t *trial) callConstructor(name string, fn reflect.Value) (made reflect.Value) {
	if t.confined || t.drawing > maxDepth {
		return reflect.Value{}
	}
	extreme, target := t.extreme, t.name
	t.extreme, t.name = false, name
	defer func() {
		t.extreme, t.name = extreme, target
		_ = recover() // the arguments were wrong for it
	}()
	var args []reflect.Value
	for param := range fn.Type().Ins() {
		arg := t.draw(param)
		if param.Kind() == reflect.Interface && arg.IsNil() {
			return reflect.Value{} // docs/effects.md assumes that a logger, or the like, has something to write to
		}
		args = append(args, arg)
	}
	t.foreign = t.foreign || slices.Contains(adapters, name)
	results := call(fn, args)
	if last := results[len(results)-1]; len(results) > 1 && last.Type() == errorType && !last.IsNil() {
		return reflect.Value{}
	}
	return results[0]
}
