package symexec

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A package variable is either constant, because only its initializer writes it, or unknown at each read.

// A globalUse is how the package's code uses one of its variables.
type globalUse struct {
	written   bool // outside its initializer, or by another package
	addressed bool // a pointer to it may exist
	shared    bool // what it refers to may be written
}

func (p *program) analyzeGlobals() map[*ssa.Global]*globalUse {
	uses := map[*ssa.Global]*globalUse{}
	linked := slices.ContainsFunc(p.Files, func(file *ast.File) bool {
		return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
			return slices.ContainsFunc(group.List, func(c *ast.Comment) bool {
				return strings.HasPrefix(c.Text, "//go:embed") || strings.HasPrefix(c.Text, "//go:linkname")
			})
		})
	})
	bodiless := false
	for _, member := range p.ssa.Members {
		if fn, ok := member.(*ssa.Function); ok && fn.Blocks == nil {
			bodiless = true
		}
	}
	initialized := map[types.Object]bool{}
	for _, init := range p.Info.InitOrder {
		for _, v := range init.Lhs {
			initialized[v] = true
		}
	}
	for _, member := range p.ssa.Members {
		if global, ok := member.(*ssa.Global); ok {
			// The linker and assembly can set a variable that Go code never does.
			open := token.IsExported(global.Name()) && p.Pkg.Name() != "main" || (linked || bodiless) && !initialized[global.Object()]
			uses[global] = &globalUse{written: open, addressed: open, shared: open}
		}
	}
	for global, use := range uses {
		use.written = use.written || p.isChangedByContract(global)
	}
	for _, fn := range p.funcs {
		var operands []*ssa.Value
		eachInstr(fn, func(instr ssa.Instruction) {
			for _, operand := range instr.Operands(operands[:0]) {
				if global, ok := (*operand).(*ssa.Global); ok && uses[global] != nil {
					uses[global].note(p, global, instr, fn == p.ssa.Func("init"))
				}
			}
		})
	}
	return uses
}

// note records one use of an address inside the variable.
func (u *globalUse) note(p *program, address ssa.Value, instr ssa.Instruction, initializing bool) {
	switch instr := instr.(type) {
	case *ssa.UnOp:
		u.shared = u.shared || !p.onlyRead(instr, 0)
		return
	case *ssa.Store:
		if instr.Addr == address {
			u.written = u.written || !initializing
			return
		}
	case *ssa.FieldAddr, *ssa.IndexAddr:
		for _, use := range *instr.(ssa.Value).Referrers() {
			u.note(p, instr.(ssa.Value), use, initializing)
		}
		return
	}
	*u = globalUse{written: true, addressed: true, shared: true}
}

// onlyRead reports whether no use of a value can write what it refers to, or pass that on.
func (p *program) onlyRead(v ssa.Value, depth int) bool {
	// A literal of the initializer captures nothing that could be written.
	if _, isFunc := memory.Under(v.Type()).(*types.Signature); isFunc && depth > 0 || !memory.HoldsRefs(v.Type()) {
		return true
	}
	return depth < 8 && !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.BinOp:
			return false
		case *ssa.UnOp, *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Field, *ssa.Index, *ssa.Extract, *ssa.Range, *ssa.Next, *ssa.Lookup, *ssa.Slice:
			return !p.onlyRead(use.(ssa.Value), depth+1)
		case *ssa.Store:
			variable, isLocal := use.Addr.(*ssa.Alloc)
			return !isLocal || use.Val != v || slices.ContainsFunc(*variable.Referrers(), func(access ssa.Instruction) bool {
				load, isLoad := access.(*ssa.UnOp)
				store, isStore := access.(*ssa.Store)
				return !(isLoad && p.onlyRead(load, depth+1)) && !(isStore && store.Addr == variable)
			})
		case *ssa.Call:
			if name := builtinName(&use.Call); name != "" {
				return name != "len" && name != "cap"
			}
			callee := use.Call.StaticCallee()
			return callee == nil || !p.onlyReadBy(callee, use.Call.Args, v)
		}
		return true
	})
}

// onlyReadBy reports whether a call leaves alone what one of its arguments refers to.
func (p *program) onlyReadBy(callee *ssa.Function, args []ssa.Value, v ssa.Value) bool {
	id := effects.IDOf(callee)
	summary := p.index.Lookup(id)
	if contract := p.contractOf(callee); summary == nil || len(summary.Params) < len(args) || contract != nil && contract.Trusted {
		return false
	}
	for i, arg := range args {
		param := summary.Params[i]
		if arg == v && handsToCallback(summary, i) || arg == v && !(i == 0 && isLogging(id)) && (param.Written || param.Kept || param.Returned || len(param.StoredIn)+len(param.Callback) > 0) {
			return false
		}
	}
	return true
}

func handsToCallback(summary *effects.Summary, arg int) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool { return slices.Contains(callback.Args, arg) })
	})
}

// isLogging reports whether a function is a logger's method that leaves its destination alone.
func isLogging(id effects.ID) bool {
	name := string(id)
	return strings.HasPrefix(name, "(*log/slog.Logger).") || strings.HasPrefix(name, "(*log.Logger).") && !strings.HasSuffix(name, "SetOutput")
}

func globalOf(address ssa.Value) *ssa.Global {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return globalOf(address.X)
	case *ssa.IndexAddr:
		return globalOf(address.X)
	case *ssa.Global:
		return address
	}
	return nil
}

// mayBeArgument reports whether a root's argument could point to a package variable.
func (p *program) mayBeArgument(global *ssa.Global) bool {
	use := p.globals()[global]
	return use == nil || use.addressed
}

// globalsMayBeArguments reports whether a write to or through this package's variables could change a root's arguments.
func (p *program) globalsMayBeArguments() bool {
	for global, use := range p.globals() {
		t := memory.Elem(global.Type())
		if use.addressed && use.written || use.shared && memory.HoldsRefs(t) && !isError(t) {
			return true
		}
	}
	return false
}

func (x *run) globalAddress(global *ssa.Global) *term.Term {
	if variable, ok := global.Object().(*types.Var); ok {
		return x.addressOf(variable)
	}
	return x.m.Unknown(global.Name(), global.Type(), memory.SetOf(memory.Shared))
}

func (x *run) addressOf(variable *types.Var) *term.Term {
	if global, ok := x.ssa.Members[variable.Name()].(*ssa.Global); ok && variable.Pkg() == x.Pkg && !x.globals()[global].written {
		if address := x.constants[global]; address != nil {
			return address
		}
		x.plan.globals.Add(x.log, "the constant variable "+global.Name()+" is read", global)
	}
	return x.m.Constant("&"+variable.Pkg().Path()+"."+variable.Name(), types.NewPointer(variable.Type()), memory.SetOf(memory.Shared))
}

// quietResults are the functions that return the default logger or its writer.
var quietResults = map[effects.ID]bool{"log.Default": true, "log.Writer": true, "log/slog.Default": true}

var quietVariables = map[string]bool{"os.Stdout": true, "os.Stderr": true, "io.Discard": true, "crypto/rand.Reader": true}

// takesAddress reports whether an instruction uses a variable for more than a load or a store.
func takesAddress(instr ssa.Instruction, variable *ssa.Global) bool {
	_, isLoad := instr.(*ssa.UnOp)
	store, isStore := instr.(*ssa.Store)
	return !isLoad && (!isStore || store.Val == variable)
}

func (x *run) isQuiet(value *term.Term) bool {
	return !slices.ContainsFunc(x.m.Points(value), func(r memory.Region) bool { return r != memory.Nil && r != memory.Quiet && r != memory.QuietCode })
}

func (x *run) quietValue(t types.Type) *term.Term {
	return x.m.Unknown("stream", t, memory.SetOf(memory.Quiet, memory.QuietCode))
}

// fixedValue returns the value of a variable of the standard library that nobody reassigns, or nil.
func (x *run) fixedValue(variable *types.Var) *term.Term {
	name := variable.Pkg().Path() + "." + variable.Name()
	switch {
	case variable.Pkg() == x.Pkg || !x.index.Std(effects.ID(variable.Pkg().Path()+".init")):
		return nil
	case quietVariables[name]:
		return x.m.Constant(name, variable.Type(), memory.SetOf(memory.Quiet, memory.QuietCode))
	case isError(variable.Type()):
		value := x.m.Constant(name, variable.Type(), memory.SetOf(memory.HarmlessCode, memory.Shared))
		x.m.NotePlain(value)
		x.m.Note(x.b.Eq(x.makerOf(value), x.b.Int(0)))
		return value
	}
	return nil
}

// initConstants gives each constant variable that the root reads an object, and runs its initializer.
func (x *run) initConstants(st *state) {
	if len(x.plan.globals.All()) == 0 {
		return
	}
	init := x.ssa.Func("init")
	fr := x.newFrame(&frame{}, &call{context: x.plan.within(nil, "init", 0), ignore: trustedIO}, init)
	needed := map[ssa.Instruction]bool{}
	for i := 0; i < len(x.plan.globals.All()); i++ {
		global := x.plan.globals.All()[i]
		region := x.plan.regions.Object(global)
		x.constants[global] = st.heap.Allocate(region)
		if instrs, ok := x.initializerOf(global); ok {
			fr.registers[global] = x.constants[global]
			for _, instr := range instrs {
				needed[instr] = true
				if load, ok := instr.(*ssa.UnOp); ok {
					if other, ok := load.X.(*ssa.Global); ok && other.Pkg == x.ssa {
						x.plan.globals.Add(growth.BeforeUse(), "", other)
					}
				}
			}
		} else {
			st.heap.AllocateUnknown(region, memory.Anywhere)
		}
	}
	x.silent++
	st.slots = make([]*term.Term, len(fr.flow.Slots))
	eachInstr(init, func(instr ssa.Instruction) {
		fr.instr = instr
		if needed[instr] {
			after := x.settleWrites(fr, x.step(fr, st, instr))
			if after == nil {
				x.giveUp("the initializer of a package variable that it reads never returns")
			}
			*st = *after
		}
	})
	x.silent--
	st.slots = nil
	for _, global := range x.plan.globals.All() {
		if t := memory.Elem(global.Type()); x.globals()[global].shared {
			value := st.heap.Load(x.constants[global], t)
			st.heap.Expose(st.heap.Explore(memory.View{Closures: true}, x.m.OperandOf(value, t)).Areas)
			st.heap.Store(x.constants[global], t, x.published(st, value, t), x.b.True)
		}
	}
}

// published returns a value whose memory other code holds too, so that it may be the same as an argument's.
func (x *run) published(st *state, value *term.Term, t types.Type) *term.Term {
	switch memory.Under(t).(type) {
	case *types.Signature:
		return value
	case *types.Struct:
		var fields []*term.Term
		for i, field := range memory.Fields(t) {
			fields = append(fields, x.published(st, x.b.Get(value, 0, i), field.Type()))
		}
		return x.b.Make(value.Sort, 0, fields...)
	}
	hasMemory := func(r memory.Region) bool {
		payload := x.plan.regions.Code(r).Payload
		return payload != nil && memory.HoldsRefs(payload) || payload == nil && !isError(t)
	}
	if !memory.HoldsRefs(t) || memory.IsInterface(t) && !slices.ContainsFunc(x.m.Targets(value), hasMemory) || x.m.IsQuiet(value) {
		return value
	}
	within := memory.Anywhere
	if memory.IsInterface(t) {
		within = x.m.Targets(value).With(memory.Nil, memory.Shared)
	}
	shared := x.m.Unknown("variable", t, within)
	switch memory.Under(t).(type) {
	case *types.Array:
		return shared
	case *types.Slice:
		x.assume(st, x.b.Eq(x.m.SliceOf(shared).Len, x.m.SliceOf(value).Len))
	case *types.Interface:
		x.assume(st, x.b.Eq(x.m.Tag(shared), x.m.Tag(value)))
	}
	x.assume(st, x.b.Eq(x.m.IsNil(shared), x.m.IsNil(value)))
	return shared
}

// simpleInitializer bounds the instructions of an initializer that is followed.
const simpleInitializer = 2000

// initializerOf returns the instructions that compute a variable's value,
// if they run straight through and call only the standard library.
func (p *program) initializerOf(global *ssa.Global) ([]ssa.Instruction, bool) {
	var instrs []ssa.Instruction
	seen, ok := map[ssa.Instruction]bool{}, true
	var add func(instr ssa.Instruction)
	add = func(instr ssa.Instruction) {
		if seen[instr] || !ok {
			return
		}
		seen[instr], instrs = true, append(instrs, instr)
		ok = len(instrs) < simpleInitializer && p.isSimple(instr, global)
		for _, operand := range instr.Operands(nil) {
			if source, isInstr := (*operand).(ssa.Instruction); isInstr {
				add(source)
			}
		}
		switch instr.(type) {
		case *ssa.Alloc, *ssa.MakeMap, *ssa.FieldAddr, *ssa.IndexAddr: // a literal is filled in after it is made
			for _, use := range *instr.(ssa.Value).Referrers() {
				add(use)
			}
		}
	}
	eachInstr(p.ssa.Func("init"), func(instr ssa.Instruction) {
		if slices.ContainsFunc(instr.Operands(nil), func(operand *ssa.Value) bool { return *operand == global }) {
			if _, isLoad := instr.(*ssa.UnOp); !isLoad {
				add(instr)
			}
		}
	})
	return instrs, ok
}

func (p *program) isSimple(instr ssa.Instruction, global *ssa.Global) bool {
	for _, operand := range instr.Operands(nil) {
		if other, ok := (*operand).(*ssa.Global); ok && other != global && other.Pkg == p.ssa {
			_, isLoad := instr.(*ssa.UnOp)
			return isLoad && !p.globals()[other].written && !memory.HoldsRefs(memory.Elem(other.Type()))
		}
	}
	switch instr := instr.(type) {
	case *ssa.MakeClosure: // earlier runs may have written what it is bound to
		return !slices.ContainsFunc(instr.Bindings, func(v ssa.Value) bool { return memory.HoldsRefs(v.Type()) })
	case *ssa.Phi, *ssa.If, *ssa.Panic:
		return false
	case *ssa.Call:
		callee := instr.Call.StaticCallee()
		return callee != nil && p.index.Std(effects.IDOf(callee)) && p.contractOf(callee) == nil &&
			!slices.ContainsFunc(instr.Call.Args, func(arg ssa.Value) bool {
				_, isFunc := memory.Under(arg.Type()).(*types.Signature)
				return isFunc
			})
	}
	return true
}
