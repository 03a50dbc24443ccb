package assembly

import (
	"regexp"
	"slices"
	"strings"
)

// A machine says what the mnemonics of one architecture do.
type machine struct {
	traps     *regexp.Regexp // enter the kernel or a device, or go where the text does not show
	branches  *regexp.Regexp // go to their last operand
	ends      *regexp.Regexp // never go on to the next instruction
	compares  *regexp.Regexp // do not write their last operand
	exchanges *regexp.Regexp // may write an operand that is not the last, or memory that none names
}

func anyOf(patterns string) *regexp.Regexp {
	return regexp.MustCompile("^(" + strings.Join(strings.Fields(patterns), "|") + ")$")
}

var x86 = &machine{
	traps: anyOf(`SYS.* INT INTO ICEBP HLT IN[BWL] INS[BWL] OUT[BWL] OUTS[BWL] IRET.* RETF.* LCALL.* LJMP.* VM(CALL|MCALL|FUNC|LAUNCH|RESUME)
		ENCL.* WR(MSR|[FG]SBASE.*|PKRU) TLS [FG]S`),
	branches:  anyOf(`J.* LOOP.* CALL XBEGIN`),
	ends:      anyOf(`RET JMP`),
	compares:  anyOf(`CMP[BWLQ] TEST[BWLQ] BT[WLQ] PREFETCH.* I?MUL[BWLQ] I?DIV[BWLQ]`),
	exchanges: anyOf(`XCHG.* XADD.* CMPXCHG.* MOVS[BWLQ] STOS[BWLQ] V?MASKMOV.* CLZERO MOVDIR.* V[A-Z]*SCATTER.*`),
}

var arm64 = &machine{
	traps:     anyOf(`SVC HVC SMC BRK HLT ERET DRPS DCPS. SYSL? MSR ADRP? BR BLR`),
	branches:  anyOf(`B BL JMP CALL B(EQ|NE|CS|HS|CC|LO|MI|PL|VS|VC|HI|LS|GE|LT|GT|LE) [CT]BN?ZW?`),
	ends:      anyOf(`RET JMP B`),
	compares:  anyOf(`PRFM`),
	exchanges: anyOf(`[FV]?ST.* SWP.* CAS.* LD(ADD|CLR|EOR|OR|SET|[SU]M).* DC`),
}

var machines = map[string]*machine{"amd64": x86, "386": x86, "arm64": arm64}

// isForbidden reports whether a token keeps its function from only computing.
func (m *machine) isForbidden(token string) bool {
	return m.traps.MatchString(token) || slices.Contains([]string{unclear, "BYTE", "WORD", "LONG", "QUAD", "DWORD"}, token)
}

// stores reports whether an instruction may write memory other than its function's frame.
func (m *machine) stores(in instruction) bool {
	if m.exchanges.MatchString(in.mnemonic) {
		return true
	}
	last := in.operand(len(in.operands) - 1)
	return last.isMemory() && !last.isBasedOn("FP") && !last.isBasedOn("SP") && !last.isBasedOn("RSP") &&
		!m.compares.MatchString(in.mnemonic) && !m.branches.MatchString(in.mnemonic)
}

// An instruction is a statement without its labels.
type instruction struct {
	tokens   statement
	mnemonic string
	operands []operand
}

// An operand is the tokens between two commas.
type operand []string

func parse(s statement) instruction {
	in, rest := instruction{tokens: s, mnemonic: s[0]}, s[1:]
	for len(rest) > 1 && rest[0] == "." { // a suffix, as in LDP.P
		rest = rest[2:]
	}
	for _, tokens := range splitAtCommas(rest) {
		in.operands = append(in.operands, tokens)
	}
	return in
}

// splitAtCommas leaves alone the commas that stand in brackets.
func splitAtCommas(tokens []string) (parts [][]string) {
	depth, start := 0, 0
	for i, token := range tokens {
		switch {
		case token == "(" || token == "[":
			depth++
		case token == ")" || token == "]":
			depth--
		case token == "," && depth == 0:
			parts, start = append(parts, tokens[start:i]), i+1
		}
	}
	if len(tokens) > 0 {
		parts = append(parts, tokens[start:])
	}
	return parts
}

func (in instruction) operand(i int) operand {
	if i < 0 || i >= len(in.operands) {
		return nil
	}
	return in.operands[i]
}

// isMemory is false of a register, a constant, and a pair of registers such as (R1, R2). A bare number is an address.
func (op operand) isMemory() bool {
	if len(op) == 0 || op[0] == "$" {
		return false
	}
	return slices.Contains(op, "(") && !slices.Contains(op, ",") || '0' <= op[0][0] && op[0][0] <= '9'
}

// isBasedOn reports whether an operand is a fixed offset from a register.
func (op operand) isBasedOn(register string) bool {
	at := slices.Index(op, "(")
	return at >= 0 && slices.Equal(op[at:], operand{"(", register, ")"})
}

// symbol returns the one that an operand starts with, or "".
func (op operand) symbol(file string) string {
	if len(op) > 0 && op[0] == "$" {
		op = op[1:]
	}
	switch {
	case len(op) < 2:
		return ""
	case len(op) > 2 && op[1] == "<" && op[2] == ">":
		return file + " " + op[0]
	case op[1] == "(" || op[1] == "+":
		return op[0]
	}
	return ""
}

// isPlainSymbol reports whether an operand is a symbol with no offset.
func (op operand) isPlainSymbol() bool {
	return len(op) > 0 && (slices.Equal(op[1:], operand{"(", "SB", ")"}) || slices.Equal(op[1:], operand{"<", ">", "(", "SB", ")"}))
}
