package smtlib

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// showLimit is the longest string whose value is fetched.
const showLimit = 256

// A conversation is the exchange about one query.
type conversation struct {
	solver   *Solver
	process  *process
	patience time.Duration
}

func (c conversation) solve(q prover.Query, script *script, limit int) (answer prover.Answer, err error) {
	d := c.solver.dialect
	// The limit is lifted again at once, because it would also cut short a push or get-value.
	limited := func(check string) string {
		return fmt.Sprintf("(set-option %s %d)\n%s\n(set-option %[1]s 0)\n", d.limitOption, limit, check)
	}
	defer c.process.send("(pop 1)\n")
	reply, err := c.check("(push 1)\n"+script.text, limited("(check-sat)"))
	if err != nil || reply == "unsat" {
		return verdict(err), err
	}
	if reply == "sat" || c.gaveUpEarly() {
		answer = prover.Answer{Verdict: prover.NotProved, Exact: reply == "sat" && script.exact}
		answer.Values = c.show(q, script)
	}
	if reply == "unknown" && d.eliminate != "" && q.Goal.HasBinder() && c.solver.running.Load() == c.process {
		reply, err = c.check("", limited(d.eliminate))
		if err != nil || reply == "unsat" {
			return verdict(err), err
		}
	}
	return answer, nil
}

// verdict is the answer to a query that was either refuted or failed.
func verdict(err error) prover.Answer {
	if err != nil {
		return prover.Answer{}
	}
	return prover.Answer{Verdict: prover.Valid}
}

// check returns sat, unsat or unknown. The solver must echo a new mark first, so
// that a stray line from earlier is never taken for the answer to this query.
func (c conversation) check(assertions, command string) (string, error) {
	c.solver.serial++
	mark := fmt.Sprint("query", c.solver.serial)
	c.process.send(fmt.Sprintf("%s(echo %q)\n%s", assertions, mark, command))
	reply, err := c.process.receive(c.patience)
	if err == nil && strings.Trim(reply, `"`) == mark {
		reply, err = c.process.receive(c.patience)
		if reply == "sat" || reply == "unsat" {
			return reply, nil
		}
	}
	if err == nil && reply != "unknown" {
		err = fmt.Errorf("gave the unexpected reply %.200q", reply)
	}
	return reply, err
}

// gaveUpEarly reports whether the solver ran out of ideas, and not of steps. It then has a candidate model.
func (c conversation) gaveUpEarly() bool {
	if c.solver.terse {
		return false
	}
	c.process.send("(get-info :reason-unknown)\n")
	reply, err := c.process.receive(min(briefPatience, c.patience))
	if err != nil {
		c.solver.terse = errors.Is(err, errHung)
		c.solver.kill()
	}
	return strings.Contains(reply, "incomplete")
}

// show fetches the values that the query asks for. Those that it cannot get are nil.
func (c conversation) show(q prover.Query, script *script) []*term.Term {
	if len(q.Show) == 0 {
		return nil
	}
	b := q.Terms
	values := c.values(b, script.shown)
	for i, t := range q.Show {
		if t.Sort != b.StringSort || values[i] == nil {
			continue
		}
		length, _ := values[i].IntValue()
		values[i] = nil
		if length == nil || length.Sign() < 0 || length.Cmp(big.NewInt(showLimit)) > 0 {
			continue
		}
		var reads []string
		for k := range length.Int64() {
			reads = append(reads, fmt.Sprintf("(at%d %s %d)", t.Sort.ID, script.strings[i], k))
		}
		text := make([]byte, 0, len(reads))
		for _, v := range c.values(b, reads) {
			if v != nil && v.Op == term.OpInt {
				text = append(text, byte(v.Value.Int64()))
			}
		}
		if len(text) == len(reads) {
			values[i] = b.String(string(text))
		}
	}
	return values
}

// values evaluates Boolean and integer expressions. An empty expression has no value.
func (c conversation) values(b *term.Builder, exprs []string) []*term.Term {
	values := make([]*term.Term, len(exprs))
	request := strings.TrimSpace(strings.Join(exprs, " "))
	if request == "" || c.solver.running.Load() != c.process {
		return values
	}
	c.process.send("(get-value (" + request + "))\n")
	reply, err := c.process.receive(c.patience)
	if err != nil {
		c.solver.kill()
		return values
	}
	pairs := elements(reply)
	for i, e := range exprs {
		if e != "" && len(pairs) > 0 {
			if pair := elements(pairs[0]); len(pair) == 2 {
				values[i] = constant(b, pair[1])
			}
			pairs = pairs[1:]
		}
	}
	return values
}

// elements splits a parenthesised list into its members.
func elements(list string) (members []string) {
	depth, start := 0, -1
	for i, r := range list {
		if depth == 1 && start >= 0 && strings.ContainsRune(" ()", r) {
			members, start = append(members, list[start:i]), -1
		}
		if depth == 1 && start < 0 && r != ' ' && r != ')' {
			start = i
		}
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
	}
	return members
}

func constant(b *term.Builder, text string) *term.Term {
	if text == "true" || text == "false" {
		return b.Bool(text == "true")
	}
	if parts := elements(text); len(parts) == 2 && parts[0] == "-" {
		text = "-" + parts[1]
	}
	if n, ok := new(big.Int).SetString(text, 10); ok {
		return b.BigInt(n)
	}
	return nil
}
