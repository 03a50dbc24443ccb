// Package assembly tells which of a package's assembly functions only compute.
//
// A program in user mode does I/O only by a trap, so a function that has none, and that jumps and calls only where its
// text shows, does none. Whatever is not understood counts against it: an instruction that is given as bytes, a jump
// through a register, a symbol of another package, or a header that is not the package's own.
// That it keeps Go's calling convention, and stays within the memory that it is given, is assumed.
package assembly

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// A Func is a function that only computes, together with all that it calls.
type Func struct {
	Writes bool     // it may store to memory other than its own frame
	Reads  []string // the package's variables that it loads
	Points []string // those whose addresses it takes
}

// Computing returns, by their names in Go, the functions that only compute. The files are a package's assembly and its headers.
func Computing(arch string, files map[string]string) map[string]Func {
	machine := machines[arch]
	if machine == nil {
		return nil
	}
	headers := map[string]string{}
	for name, text := range files {
		headers[filepath.Base(name)] = text
	}
	p := &program{machine: machine, texts: map[string]*text{}, readOnly: map[string]bool{}, holdsAddress: map[string]bool{}}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if strings.HasSuffix(name, ".s") {
			p.read(name, preprocess(files[name], headers))
		}
	}
	computing := map[string]Func{}
	for symbol := range p.texts {
		var f Func
		if name, inGo := goName(symbol); inGo && p.computes(symbol, &f, map[string]bool{}) {
			computing[name] = f
		}
	}
	return computing
}

// A program is the assembly of one package. A symbol that is private to a file starts with the file's name.
type program struct {
	*machine
	texts        map[string]*text
	readOnly     map[string]bool
	holdsAddress map[string]bool
}

// A text is one function.
type text struct {
	file         string
	labels       []string
	instructions []instruction
	unclear      bool
}

// goName returns the name that a symbol of this package has in Go.
func goName(symbol string) (string, bool) { return strings.CutPrefix(symbol, "·") }

func (p *program) read(file string, statements []statement) {
	current := &text{}
	for _, s := range statements {
		for len(s) > 1 && s[1] == ":" {
			current.labels, s = append(current.labels, s[0]), s[2:]
		}
		if len(s) == 0 {
			continue
		}
		switch in := parse(s); in.mnemonic {
		case "TEXT":
			symbol := in.operand(0).symbol(file)
			current = &text{file: file, unclear: p.texts[symbol] != nil || slices.Contains(s, unclear)}
			p.texts[symbol] = current
		case "GLOBL":
			flags := in.operand(1)
			p.readOnly[in.operand(0).symbol(file)] = len(in.operands) == 3 && (slices.Contains(flags, "RODATA") || slices.Equal(flags, operand{"8"}) || slices.Equal(flags, operand{"24"}))
		case "DATA":
			if slices.Contains(in.operand(1), "SB") {
				p.holdsAddress[in.operand(0).symbol(file)] = true
			}
		default:
			current.instructions = append(current.instructions, in)
		}
	}
}

// computes reports whether a function only computes, and adds to f what it does.
func (p *program) computes(symbol string, f *Func, seen map[string]bool) bool {
	t := p.texts[symbol]
	if seen[symbol] {
		return true
	}
	seen[symbol] = true
	if t == nil || t.unclear || len(t.instructions) == 0 || !p.ends.MatchString(t.instructions[len(t.instructions)-1].mnemonic) {
		return false
	}
	for _, in := range t.instructions {
		if slices.ContainsFunc(in.tokens, p.isForbidden) || in.mnemonic == "RET" && len(in.operands) > 0 {
			return false
		}
		f.Writes = f.Writes || p.stores(in)
		for i, op := range in.operands {
			switch isTarget := i == len(in.operands)-1 && p.branches.MatchString(in.mnemonic); {
			case isTarget && !t.has(op) && !(op.isPlainSymbol() && p.computes(op.symbol(t.file), f, seen)):
				return false
			case !isTarget && slices.Contains(op, "SB") && !p.noteData(in, i, t.file, f):
				return false
			}
		}
	}
	return true
}

// has reports whether the target of a branch lies in the function.
func (t *text) has(target operand) bool {
	return len(target) == 1 && slices.Contains(t.labels, target[0]) || target.isBasedOn("PC")
}

// noteData reports whether an operand names a constant table or one of the package's variables, and adds the variable to f.
func (p *program) noteData(in instruction, i int, file string, f *Func) bool {
	op := in.operands[i]
	symbol := op.symbol(file)
	name, inGo := goName(symbol)
	switch {
	case p.texts[symbol] != nil || p.holdsAddress[symbol]:
		return false
	case p.readOnly[symbol]:
		return true
	case !inGo:
		return false
	case op[0] == "$" || strings.HasPrefix(in.mnemonic, "LEA") || p.stores(in):
		f.Points = append(f.Points, name)
	default:
		f.Reads = append(f.Reads, name)
	}
	return true
}
