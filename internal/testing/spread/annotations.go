package spread

import (
	"go/scanner"
	"go/token"
	"go/types"
	"strings"
)

const (
	blockMark     = "/*igloo"
	directiveMark = "//igloo:"
)

// readAnnotations finds the words of a block, or of a declaration's directives.
func (p *program) readAnnotations(d *declaration) {
	for _, group := range d.syntax.Comments {
		for _, comment := range group.List {
			keyword, _, _ := strings.Cut(comment.Text, " ")
			start := int(comment.Pos() - d.pos)
			switch {
			case !d.contains(comment.Pos()) || keyword == directiveMark+"ignore": // its reason is prose
			case strings.HasPrefix(comment.Text, blockMark):
				p.readWords(d, start+len(blockMark), start+len(comment.Text))
			case strings.HasPrefix(keyword, directiveMark):
				p.readWords(d, start+len(keyword), start+len(comment.Text))
			}
		}
	}
}

func (p *program) readWords(d *declaration, from, to int) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, to-from)
	s.Init(file, []byte(d.text[from:to]), nil, 0)
	for pos, kind, text := s.Scan(); kind != token.EOF; pos, kind, text = s.Scan() {
		if kind == token.IDENT {
			d.words = append(d.words, p.resolve(d, word{text: text, offset: from + file.Offset(pos), isOurs: true}))
		}
	}
}

// resolve goes by spelling alone, so a variable of an annotation must not be named like a constant or a declaration of a block.
func (p *program) resolve(d *declaration, w word) word {
	before, after := d.text[:w.offset], d.text[w.offset+len(w.text):]
	constant, isConstant := p.Types.Scope().Lookup(w.text).(*types.Const)
	switch {
	case strings.HasSuffix(before, "state."):
		if d.isHelper { // a contract names its component itself
			d.readsStateOf, d.needs = append(d.readsStateOf, p.stateVars[w.text]...), append(d.needs, p.stateVars[w.text]...)
		}
	case strings.HasSuffix(before, "."):
		for _, owner := range p.fields[w.text] {
			d.usesNames = append(d.usesNames, goName{w.text, owner})
		}
	case strings.HasPrefix(after, ".") && importNamed(d.syntax, w.text) != "":
		w.imported, w.isOurs = importNamed(d.syntax, w.text), false
	case p.specNames[w.text] != nil:
		w.names = p.specNames[w.text]
		d.needs = append(d.needs, w.names)
	case isConstant:
		w.names = p.use(d, constant)
	}
	return w
}
