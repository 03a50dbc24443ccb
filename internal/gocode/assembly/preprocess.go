package assembly

import (
	"regexp"
	"slices"
	"strings"
)

// A statement is the tokens of one instruction or pseudo-instruction, with its labels.
type statement []string

// unclear is a token that stands for text which could not be worked out.
const unclear = "(unclear)"

// maxTokens bounds the expansions in one file.
const maxTokens = 1 << 22

// toolchainHeaders define only constants, and annotations for the garbage collector.
var toolchainHeaders = []string{"textflag.h", "funcdata.h", "go_asm.h"}

var tokenSyntax = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + "`[^`]*`" + `|[\pL\pN_·∕]+|[ \t\r]+|.`)

type macro struct {
	params   []string
	takes    bool // it has a list of parameters, which may be empty
	body     []string
	isActive bool
}

// A preprocessor expands macros as the assembler does, but takes every branch of a conditional.
type preprocessor struct {
	headers    map[string]string
	macros     map[string]*macro
	out        []string
	conditions int // that are open
	includes   int
	spent      int
	failed     bool
}

// preprocess returns the statements of a file, or nil if it is not understood.
func preprocess(source string, headers map[string]string) (statements []statement) {
	p := &preprocessor{headers: headers, macros: map[string]*macro{}}
	p.file(source)
	if p.failed {
		return nil
	}
	start := 0
	for i, token := range p.out {
		if token == ";" {
			statements, start = append(statements, p.out[start:i]), i+1
		}
	}
	return statements
}

// lines splits a file into tokens. A line that goes on gets a semicolon, and blanks stay only where they end a macro's name.
func lines(source string) (all [][]string) {
	var line []string
	for _, token := range tokenSyntax.FindAllString(source+"\n", -1) {
		isBlank := strings.TrimSpace(token) == "" || strings.HasPrefix(token, "//") || strings.HasPrefix(token, "/*")
		switch {
		case token == "\n" && len(line) > 0 && line[len(line)-1] == `\`:
			line[len(line)-1] = ";"
		case token == "\n":
			all, line = append(all, line), nil
		case !isBlank:
			line = append(line, token)
		case len(line) == 3 && line[0] == "#" && line[1] == "define":
			line = append(line, " ")
		}
	}
	return all
}

func (p *preprocessor) file(source string) {
	for _, line := range lines(source) {
		if len(line) > 1 && line[0] == "#" {
			p.directive(line[1], line[2:])
			continue
		}
		expanded := p.expand(line)
		if p.conditions > 0 && slices.ContainsFunc(expanded, func(token string) bool { return token == "TEXT" || token == "GLOBL" }) {
			p.failed = true // it is not known which function the next instructions belong to
		}
		p.failed = p.failed || slices.Contains(expanded, "#") || slices.Contains(expanded, `\`)
		p.out = append(append(p.out, expanded...), ";")
	}
}

func (p *preprocessor) directive(word string, rest []string) {
	switch {
	case word == "ifdef" || word == "ifndef":
		p.conditions++
	case word == "else":
	case word == "endif":
		p.conditions--
		p.out = append(p.out, "NOP", ";") // so a function does not end in a return that may be left out
	case len(rest) == 0:
		p.failed = true
	case word == "include":
		p.include(strings.Trim(rest[0], `"`))
	case (word == "define" || word == "undef") && p.conditions > 0:
		p.macros[rest[0]] = &macro{body: []string{unclear}}
	case word == "define":
		p.define(rest[0], rest[1:])
	case word == "undef":
		delete(p.macros, rest[0])
	default:
		p.failed = true
	}
}

func (p *preprocessor) include(name string) {
	p.includes++
	if text, isOwn := p.headers[name]; isOwn && p.includes < 100 {
		p.file(text)
	} else if isOwn || !slices.Contains(toolchainHeaders, name) {
		p.failed = true
	}
}

func (p *preprocessor) define(name string, rest []string) {
	m := &macro{}
	if end := slices.Index(rest, ")"); end > 0 && rest[0] == "(" {
		m.takes, m.params, rest = true, slices.DeleteFunc(slices.Clone(rest[1:end]), func(token string) bool { return token == "," }), rest[end+1:]
	}
	m.body = slices.DeleteFunc(slices.Clone(rest), func(token string) bool { return token == " " })
	p.macros[name] = m
}

func (p *preprocessor) expand(tokens []string) (out []string) {
	for i := 0; i < len(tokens) && !p.failed; i++ {
		p.spent++
		m := p.macros[tokens[i]]
		if m == nil || m.takes && (i+1 == len(tokens) || tokens[i+1] != "(") {
			p.failed = p.spent > maxTokens
			out = append(out, tokens[i])
			if m != nil { // the assembler may find its arguments in the text that follows
				out = append(out, unclear)
			}
			continue
		}
		var args [][]string
		if m.takes {
			end := closing(tokens, i+1)
			args, i = splitAtCommas(tokens[i+2:max(end, i+2)]), end
		}
		if m.isActive || i < 0 || len(args) != len(m.params) {
			p.failed = true
			return nil
		}
		body := m.substitute(args)
		m.isActive = true
		out = append(out, p.expand(body)...)
		m.isActive = false
	}
	return out
}

func (m *macro) substitute(args [][]string) (body []string) {
	for _, token := range m.body {
		if at := slices.Index(m.params, token); at >= 0 {
			body = append(body, args[at]...)
		} else {
			body = append(body, token)
		}
	}
	return body
}

// closing returns the index of the bracket that closes the one at an index, or -1.
func closing(tokens []string, open int) int {
	depth := 0
	for i := open; i < len(tokens); i++ {
		switch tokens[i] {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return -1
}
