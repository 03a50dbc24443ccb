package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// An object stands for some memory or code that a function's values may refer to.
type object struct {
	kind     kind
	param    int
	holds    set  // what may be loaded from it
	leaf     bool // it can hold no references
	elements bool // it consists of elements that are no structs

	code     *code
	boxed    types.Type   // of a box
	bound    []set        // the captured variables of a function value made here
	instance []types.Type // the type arguments of a function value
	exports  []*code
	variable *variable
}

type kind uint8

const (
	sharedMemory  kind = iota // what package variables reach; calls of its code do not count
	unknownCode               // code that may do anything; sharedMemory always comes with it
	paramTop                  // what a parameter refers to directly
	paramDeep                 // all else that it reaches; paramData always comes with it
	paramData                 // the part of that which reaches no code
	allocated                 // by this function
	calleeMade                // all that the callees of one site allocate
	variableValue             // what an unexported package variable reaches; sharedMemory always comes with it
	box                       // an interface value made here
	function                  // a function value made here
	foreignCode               // a function value or an interface value made elsewhere
)

// Every frame starts with these two objects.
var (
	shared  = only(int(sharedMemory))
	unknown = shared.or(only(int(unknownCode)))
)

// A frame is the points-to analysis of one function. It ignores the order of instructions, and only ever grows.
type frame struct {
	*analysis
	node *node
	fn   *ssa.Function

	objects  []*object
	named    map[any]int         // objects, by what gave rise to them
	admits   [anyShape + 1]*set  // the objects that values of a shape may refer to
	values   map[ssa.Value]set   // what each value refers to
	tuples   map[ssa.Value][]set // and each result of a call
	params   []paramFacts
	work     []ssa.Instruction // those that can have an effect
	sites    map[ssa.Instruction]*site
	siteList []*site
	pool     *site

	code      set // boxes, functions and foreign code
	untyped   set // the code that an empty interface holds
	escaped   escapes
	outside   set // what existed before the call
	written   set
	kept      set
	givenAway set // kept by code that this frame does not see

	results, codeResults, errorResults set

	responders    map[request]*responders
	keptFunctions []keptFunction
	keptClosures  []keptClosure
	views         map[ssa.Value]set // the marks of the views of each slice

	coarse bool  // all new memory is one object, and all indirect calls are at one site
	heap   int   // counts the changes to what objects hold
	reads  *memo // of the call that is being applied

	facts Summary // what needs no further reasoning: calls, cells and flags
	edges map[Call]bool
	grew  bool
	steps int
}

type paramFacts struct {
	typ       types.Type
	top, deep set
	callbacks []*callback
}

func (p paramFacts) all() set { return p.top.or(p.deep) }

func newFrame(a *analysis, n *node) *frame {
	f := &frame{analysis: a, node: n, fn: n.fn, coarse: n.precision == coarse, named: map[any]int{}, values: map[ssa.Value]set{}}
	f.add(&object{kind: sharedMemory, holds: shared})
	f.add(&object{kind: unknownCode, holds: unknown})
	f.outside = unknown
	for _, p := range f.fn.Params {
		f.addParam(p)
	}
	for _, v := range f.fn.FreeVars {
		f.addParam(v)
	}
	f.facts.Captured = len(f.fn.FreeVars)
	for _, block := range f.fn.Blocks {
		for _, instr := range block.Instrs {
			f.facts.MayPanic = f.facts.MayPanic || mayPanic(instr)
			if !f.std {
				if stream := ReplacesStream(instr); stream != nil {
					f.edge(f.site(instr), Call{IO: "a change to " + stream.String() + ", whose use is not observed"})
				}
			}
			if f.matters(instr) {
				f.work = append(f.work, instr)
			}
		}
	}
	return f
}

func (f *frame) addParam(v ssa.Value) {
	index, t := len(f.params), v.Type()
	p := paramFacts{typ: t}
	if s := f.shapes.of(t); s != 0 {
		leaf := f.shapes.isLeaf(t)
		if !leaf {
			data := f.add(&object{kind: paramData, param: index})
			p.deep = only(data)
			f.objects[data].holds = p.deep
			if s&reachesCode != 0 {
				deep := f.add(&object{kind: paramDeep, param: index})
				p.deep = p.deep.or(only(deep))
				f.objects[deep].holds = p.deep
			}
		}
		f.values[v] = p.deep
		if isReference(t) {
			cells := cellsBehind(t)
			elements := leaf && elementCells.covers(cells)
			p.top = only(f.add(&object{kind: paramTop, param: index, holds: p.deep, leaf: leaf, elements: elements, boxed: t}))
			f.values[v] = p.top
		}
	}
	f.outside = f.outside.or(p.all())
	f.params = append(f.params, p)
}

func (f *frame) add(o *object) int {
	n := len(f.objects)
	f.objects = append(f.objects, o)
	if o.code != nil {
		f.code = f.code.or(only(n))
	}
	for s, admitted := range f.admits {
		if admitted != nil && f.fits(o, shape(s)) {
			*admitted = admitted.or(only(n))
		}
	}
	return n
}

// object returns the object that key gives rise to, and makes it the first time.
func (f *frame) object(key any, create func() *object) int {
	n, ok := f.named[key]
	if !ok {
		n = f.add(create())
		f.named[key] = n
	}
	return n
}

// fits reports whether a value of the given shape may refer directly to an object.
func (f *frame) fits(o *object, s shape) bool {
	switch o.kind {
	case unknownCode, paramDeep, variableValue:
		return s&reachesCode != 0
	case paramTop, allocated:
		return s&f.shapes.of(o.boxed)&^reachesCode != 0
	case box, function, foreignCode:
		if o.code.Func != "" {
			return s&holdsFunc != 0
		}
		return s&holdsInterface != 0
	}
	return s != 0
}

// narrow leaves out what a value of type t cannot refer to.
func (f *frame) narrow(refs set, t types.Type) set {
	s := f.shapes.of(t)
	if s == 0 || refs.empty() {
		return set{}
	}
	if f.admits[s] == nil {
		var admitted set
		for n, o := range f.objects {
			if f.fits(o, s) {
				admitted = admitted.or(only(n))
			}
		}
		f.admits[s] = &admitted
	}
	if isError(t) {
		refs = refs.without(only(int(unknownCode))) // its methods are benign
	}
	return refs.and(*f.admits[s])
}

func (f *frame) grow(s *set, more set) {
	if !s.covers(more) {
		*s, f.grew = s.or(more), true
	}
}

// put records that an object may hold refs.
func (f *frame) put(n int, refs set) {
	if o := f.objects[n]; !o.holds.covers(refs) {
		o.holds, f.grew = o.holds.or(refs), true
		f.heap++
	}
}

func (f *frame) load(refs set) (loaded set) {
	for n := range refs.all() {
		f.steps++
		loaded = loaded.or(f.objects[n].holds)
	}
	return loaded
}

func (f *frame) reach(refs set) set {
	for fresh := refs; !fresh.empty(); refs = refs.or(fresh) {
		fresh = f.load(fresh).without(refs)
	}
	return refs
}

// reachForCode is reach, but does not look into boxes whose type shows that they lead to no code.
func (f *frame) reachForCode(refs set) set {
	for fresh := refs; !fresh.empty(); refs = refs.or(fresh) {
		var loaded set
		for n := range fresh.all() {
			f.steps++
			if o := f.objects[n]; o.kind != box || f.shapes.of(o.boxed)&reachesCode != 0 {
				loaded = loaded.or(o.holds)
			}
		}
		fresh = loaded.without(refs)
	}
	return refs
}

// write records a write to some cells of the targets.
func (f *frame) write(targets set, cells Cells) {
	counts := false
	for n := range targets.and(f.outside).all() {
		o := f.objects[n]
		switch {
		case o.kind == unknownCode, o.kind == sharedMemory && f.std:
		case o.elements && !cells.Elements && !cells.All:
		case o.kind == paramTop && f.shapes.of(o.boxed) == holdsFunc|reachesCode:
		default:
			counts = true
			f.written = f.written.or(only(n))
		}
	}
	if counts {
		f.facts.Writes = f.facts.Writes.or(cells)
	}
}

// store records that the targets may hold refs. What shared memory holds is kept.
func (f *frame) store(at ssa.Instruction, targets, refs set) {
	if refs.empty() {
		return
	}
	for n := range targets.without(f.code).without(unknown).all() {
		if !f.objects[n].leaf {
			f.put(n, refs)
		}
	}
	if targets.has(int(sharedMemory)) {
		f.keep(f.site(at), refs)
		if targets.has(int(unknownCode)) || !f.holdsVariable(targets) {
			f.grow(&f.givenAway, refs)
		}
	}
}
