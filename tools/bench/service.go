package main

import (
	"fmt"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A service is a generated program in layers, with two packages and a thousand lines for each entry:
//
//	main → handler (two entries each) → domain (one for each entry) → rule, store
//
// An entry's proof needs a function of its domain, which calls a helper in a package of rules. Ten entries share a
// helper. The two entries of a handler use the two helpers of one package, so a cache of whole packages proves too much.
type service struct{ entries int }

const (
	entriesPerHelper = 10
	recordsPerFile   = 6 // makes a package about 500 lines long
)

func (s service) helpers() int  { return s.entries / entriesPerHelper }
func (s service) handlers() int { return s.entries / 2 }
func (s service) rules() int    { return (s.helpers() + 1) / 2 }

// stores is the number of packages that are left after the other layers, main and the specification.
func (s service) stores() int { return s.entries - s.handlers() - s.rules() - 2 }

// files returns the module without its go.mod.
func (s service) files() map[string]string {
	files := map[string]string{"wire/wire.go": wireSource, "main.go": s.main()}
	add := func(layer string, count int, source func(int) string) {
		for i := range count {
			files[fileOf(layer, i)] = source(i)
		}
	}
	add("handler", s.handlers(), s.handler)
	add("domain", s.entries, s.domain)
	add("rule", s.rules(), func(i int) string { return s.rule(i, "") })
	add("store", s.stores(), func(i int) string { return source("store", i, nil, "") })
	return files
}

func fileOf(layer string, i int) string { return fmt.Sprintf("%s%d/%[1]s.go", layer, i) }

const wireSource = `package wire

import "fmt"

/*igloo
op Charge(amount int)

component Budget(limit int) {
	var spent int

	on Charge(amount) if amount > 0 && spent + amount <= limit { spent += amount }
}
*/

//igloo:performs Charge(amount)
func Charge(amount int) { fmt.Println(amount) }
`

func (s service) main() string {
	var imports, calls strings.Builder
	for i := range s.handlers() {
		fmt.Fprintf(&imports, "\t\"%s/handler%d\"\n", casetest.Module, i)
		fmt.Fprintf(&calls, "\thandler%d.Serve0(100, []int{1, 2})\n\thandler%[1]d.Serve1(100, []int{3})\n\tprintln(handler%[1]d.NewTable0().Report())\n", i)
	}
	return fmt.Sprintf("package main\n\nimport (\n%s)\n\nfunc main() {\n%s}\n", &imports, &calls)
}

func (s service) handler(i int) string {
	var code string
	imports := []string{"wire"}
	for entry := range 2 {
		domain := fmt.Sprint("domain", 2*i+entry)
		imports = append(imports, domain)
		code += fmt.Sprintf(`
//igloo:implements wire.Budget(limit)
func Serve%d(limit int, requests []int) {
	spent := 0
	for _, request := range requests {
		if spent >= limit {
			return
		}
		amount, err := %s.Price(request, limit-spent)
		if err != nil {
			continue
		}
		wire.Charge(amount)
		spent += amount
	}
}
`, entry, domain)
	}
	return source("handler", i, imports, code)
}

func (s service) domain(i int) string {
	helper := i % s.helpers()
	rule, store := fmt.Sprint("rule", helper/2), fmt.Sprint("store", i%s.stores())
	return source("domain", i, []string{rule, store}, fmt.Sprintf(`
var ErrRefused = errors.New("refused")

func Price(request, left int) (int, error) {
	amount := %s.Limit%d(request, left)
	if amount <= 0 {
		return 0, ErrRefused
	}
	return amount, nil
}

func Audit(table *%s.Table0) string { return table.Report() }
`, rule, helper%2, store))
}

// rule returns a package of rules. The statements go into its first helper, and move all other code.
func (s service) rule(i int, statements string) string {
	const helper = "\nfunc Limit%d(amount, most int) int {\n%s\tif amount > most {\n\t\treturn most\n\t}\n\treturn amount\n}\n"
	return source("rule", i, nil, fmt.Sprintf(helper, 0, statements)+fmt.Sprintf(helper, 1, ""))
}

// source returns a package with some code, and then with the bulk of a service, which no proof needs.
func source(layer string, i int, imports []string, code string) string {
	var src strings.Builder
	fmt.Fprintf(&src, "package %s%d\n\nimport (\n\t\"errors\"\n\t\"fmt\"\n\t\"sort\"\n\t\"strings\"\n", layer, i)
	for _, name := range imports {
		fmt.Fprintf(&src, "\t\"%s/%s\"\n", casetest.Module, name)
	}
	src.WriteString(")\n" + code)
	for record := range recordsPerFile {
		src.WriteString(strings.ReplaceAll(recordSource, "#", fmt.Sprint(record)))
	}
	return src.String()
}

const recordSource = `
type Record# struct {
	ID     int
	Name   string
	Tags   []string
	Amount int
}

func (r Record#) String() string {
	return fmt.Sprintf("%d %s [%s]", r.ID, r.Name, strings.Join(r.Tags, ","))
}

func (r Record#) Validate() error {
	if strings.TrimSpace(r.Name) == "" {
		return errors.New("no name")
	}
	if r.Amount < 0 {
		return fmt.Errorf("record %d: the amount %d is negative", r.ID, r.Amount)
	}
	return nil
}

type Table# struct {
	records map[int]*Record#
	next    int
}

func NewTable#() *Table# {
	return &Table#{records: map[int]*Record#{}}
}

func (t *Table#) Add(r Record#) (int, error) {
	if err := r.Validate(); err != nil {
		return 0, fmt.Errorf("adding a record: %w", err)
	}
	t.next++
	r.ID = t.next
	t.records[r.ID] = &r
	return r.ID, nil
}

func (t *Table#) Remove(id int) bool {
	_, found := t.records[id]
	delete(t.records, id)
	return found
}

func (t *Table#) Select(keep func(*Record#) bool) []*Record# {
	var found []*Record#
	for _, r := range t.records {
		if keep(r) {
			found = append(found, r)
		}
	}
	sort.Slice(found, func(i, j int) bool {
		return found[i].ID < found[j].ID
	})
	return found
}

func (t *Table#) Totals() map[string]int {
	totals := map[string]int{}
	for _, r := range t.records {
		for _, tag := range r.Tags {
			totals[strings.ToLower(tag)] += r.Amount
		}
	}
	return totals
}

func (t *Table#) Report() string {
	var report strings.Builder
	paid := func(r *Record#) bool {
		return r.Amount > 0
	}
	for _, r := range t.Select(paid) {
		fmt.Fprintln(&report, r)
	}
	return report.String()
}
`
