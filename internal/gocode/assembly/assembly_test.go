package assembly

import (
	"reflect"
	"testing"
)

const prelude = `#include "textflag.h"
#include "own.h"
#define twice(op, x) \
	op x \
	op x
GLOBL table<>(SB), RODATA, $8
GLOBL scratch<>(SB), NOPTR, $8
DATA code<>+0(SB)/8, $·trap(SB)
GLOBL code<>(SB), RODATA, $8
TEXT helper<>(SB), NOSPLIT, $0
	MOVQ AX, (DI); RET
TEXT ·trap(SB), NOSPLIT, $0
	SYSCALL; SVC; RET
TEXT ·f(SB), NOSPLIT, $0-8
`

func TestComputing(t *testing.T) {
	reads, writes := &Func{}, &Func{Writes: true}
	for _, test := range []struct {
		arch, body string
		want       *Func
	}{
		{"amd64", "MOVQ x+0(FP), AX; twice(INCQ, AX); MOVQ AX, ret+8(FP); RET // SYSCALL", reads},
		{"amd64", "again: CMPQ AX, (SI); JNE again; JMP 2(PC); LEAQ table<>(SB), AX; RET", reads},
		{"amd64", "twice(INCQ, 8(AX)); RET", writes},
		{"amd64", "XCHGQ (AX), BX; RET", writes},
		{"amd64", "REP; STOSQ; RET", writes},
		{"amd64", "MOVQ AX, (SP)(BX*1); RET", writes},
		{"amd64", "CALL helper<>(SB); RET", writes},
		{"amd64", "MOVQ ·n+8(SB), AX; RET", &Func{Reads: []string{"n"}}},
		{"amd64", "INCQ ·n(SB); RET", &Func{Writes: true, Points: []string{"n"}}},
		{"amd64", "SYSCALL; RET", nil},
		{"amd64", "enter; RET", nil},
		{"amd64", "twice(INT, $0x80); RET", nil},
		{"amd64", "BYTE $0x0f; BYTE $0x05; RET", nil},
		{"amd64", "CALL AX; RET", nil},
		{"amd64", "JMP (AX)", nil},
		{"amd64", "JMP ·trap(SB)", nil},
		{"amd64", "JMP ·inGo(SB)", nil},
		{"amd64", "JMP helper<>+1(SB)", nil},
		{"amd64", "JMP syscall·Syscall(SB)", nil},
		{"amd64", "RET ·trap(SB)", nil},
		{"amd64", "PUSHQ $·trap(SB); RET", nil},
		{"amd64", "PUSHQ code<>(SB); RET", nil},
		{"amd64", "MOVQ AX, scratch<>(SB); RET", nil},
		{"amd64", "INCQ AX", nil},
		{"amd64", "#ifdef X\nSYSCALL\n#endif\nRET", nil},
		{"amd64", "#ifdef X\n#define op SYSCALL\n#else\n#define op NOP\n#endif\nop; RET", nil},
		{"amd64", "JMP l; RET\n#ifdef X\nTEXT ·g(SB), 0, $0\n#endif\nl: SYSCALL; RET", nil},
		{"amd64", "#include \"other.h\"\nRET", nil},
		{"amd64", "#define a a\na; RET", nil},
		{"amd64", "twice(INCQ", nil},
		{"arm64", "l: LDP.P 16(R0), (R1, R2); CBNZ R1, l; BIC R1, R2; RET", reads},
		{"arm64", "STP.P (R1, R2), 16(R0); RET", writes},
		{"arm64", "SWPD R1, (R0), R2; RET", writes},
		{"arm64", "SVC; RET", nil},
		{"arm64", "BL (R1); RET", nil},
		{"arm64", "WORD $0xd4000001; RET", nil},
		{"riscv64", "RET", nil},
	} {
		var got *Func
		if f, ok := Computing(test.arch, map[string]string{"p/a.s": prelude + test.body, "p/own.h": "#define enter SYSCALL"})["f"]; ok {
			got = &f
		}
		if !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s %q: got %+v, want %+v", test.arch, test.body, got, test.want)
		}
	}
}
