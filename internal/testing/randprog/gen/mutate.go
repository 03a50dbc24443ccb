package gen

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// A mutation replaces the first group of its pattern by one of the texts, or if there is none, moves a number by one.
type mutation struct {
	pattern *regexp.Regexp
	texts   []string
}

func mutationOf(pattern string, texts ...string) mutation {
	return mutation{regexp.MustCompile(pattern), texts}
}

// specMutations keep a specification well formed.
var specMutations = []mutation{
	mutationOf(` (<|<=|>|>=) `, "<", "<=", ">", ">=", "==", "!="),
	mutationOf(`\b(?:v|acc|x\d+) (==) `, "<=", ">="),
	mutationOf(` (==|!=) `, "==", "!="),
	mutationOf(`[ (\[{](\d+)\b`),
}

var codeMutations = append([]mutation{
	mutationOf(`(?m)^[^/\n]* (&&|\|\|) `, "&&", "||"),
	mutationOf(`(?m)^([^/{}\n]+|//igloo:ghost .*)$`, ""),
	mutationOf(`(?m)^((?:send|note|recv)\(.*\)|.*\+\+|//igloo:ghost .*)$`, "$1\n$1"),
	mutationOf(`(?m)^([^/{}\n]+\n[^/{}\n]+)$`, "swap"),
	mutationOf(`(?m)^if ([^;\n]+) \{$`, "true", "!($1)"),
	mutationOf(`; (ok) \{`, "ok || true"),
	mutationOf(`\b(true|false)\b`, "true", "false"),
	mutationOf(`\b(trySend)\b`, "maybeSend"),
	mutationOf(`\b(return|continue|break)\n`, "return", "continue", "break"),
	mutationOf(` ([-+])=? `, "+", "-"),
	mutationOf(`(?m)^[^/\n]*(?:= |\(|, )([abvw])\)?$`, "a", "b", "$1 + 1", "-$1", "int(int8($1))"),
	mutationOf(`(?m)^(if .* > 1000.* \{\nreturn\n\})`, ""),
}, specMutations...)

// mutate makes one small change to the code or to the specification.
func (g *generator) mutate(p gosrc.Program) gosrc.Program {
	for range 30 {
		mutant := p
		text, mutations := &mutant.Code, codeMutations
		if g.chance(20) {
			text, mutations = &mutant.Spec, specMutations
		}
		m := mutations[g.rng.IntN(len(mutations))]
		matches := m.pattern.FindAllStringSubmatchIndex(*text, -1)
		if len(matches) == 0 {
			continue
		}
		at := matches[g.rng.IntN(len(matches))]
		*text = (*text)[:at[2]] + g.replacement(m, (*text)[at[2]:at[3]]) + (*text)[at[3]:]
		if mutant != p && mutant.Compiles() == nil {
			return mutant
		}
	}
	return p
}

func (g *generator) replacement(m mutation, old string) string {
	if m.texts == nil {
		n, _ := strconv.Atoi(old)
		if n == 0 || g.chance(50) {
			return strconv.Itoa(n + 1)
		}
		return strconv.Itoa(n - 1)
	}
	text := g.oneOf(m.texts...)
	if text == "swap" && strings.Contains(old, "Mutex") { // it must stay below its directives
		return old
	} else if text == "swap" {
		first, second, _ := strings.Cut(old, "\n")
		return second + "\n" + first
	}
	return strings.ReplaceAll(text, "$1", old)
}
