package baseline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

const (
	magic   = "iglooverify baseline"
	format1 = "1"
	format2 = "2"
	header  = magic + " " + format2 + "\n" +
		"# What is proved, and what it rests on. Written by -update-baseline: review each change to it.\n"
)

// A file is a baseline as it was read.
type file struct {
	format  string
	records []record
}

// A record is one line of a baseline.
type record struct {
	identity
	detail string // a comment, which is not compared
	span   source.Span
}

// An identity is the part of a record that is compared.
type identity struct {
	kind              outcome.Kind
	name, fingerprint string
}

var recordSyntax = regexp.MustCompile(`^(\S+)\s+("(?:[^"\\]|\\.)*"|[^\s"]+)\s+([0-9a-f]{24})(?:\s+#\s*(.*))?$`)

func format(records []record) string {
	lines := make([]string, len(records))
	for i, r := range records {
		name := r.name
		if quoted := strconv.Quote(name); name == "" || strings.Contains(name, " ") || quoted != `"`+name+`"` {
			name = quoted
		}
		lines[i] = fmt.Sprintf("%s %s %s", r.kind, name, r.fingerprint)
		if r.detail != "" {
			lines[i] += " # " + strings.TrimSpace(output.Plain(r.detail))
		}
		lines[i] += "\n"
	}
	slices.Sort(lines)
	return header + strings.Join(lines, "")
}

func read(name string) (*file, *outcome.Error) {
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &outcome.Error{Message: fmt.Sprintf("there is no baseline %s: make it with -update-baseline", name)}
	} else if err != nil {
		return nil, &outcome.Error{Message: "reading the baseline: " + err.Error()}
	}
	return parse(name, string(data))
}

func parse(name, text string) (*file, *outcome.Error) {
	f := new(file)
	span := source.Span{File: name, Column: 1}
	fail := func(format string, args ...any) (*file, *outcome.Error) {
		span.Line = max(span.Line, 1)
		return nil, &outcome.Error{Span: span, Message: fmt.Sprintf(format, args...)}
	}
	for raw := range strings.Lines(text) {
		span.Line, span.Offset, span.End = span.Line+1, span.End, span.End+len(raw)
		line := strings.TrimSpace(strings.TrimPrefix(raw, "\uFEFF"))
		if source.LoneReturn([]byte(line)) >= 0 {
			return fail("%s", source.LoneReturnAdvice)
		}
		if line == "" || line[0] == '#' {
			continue
		}
		if f.format == "" {
			found, ok := strings.CutPrefix(strings.Join(strings.Fields(line), " "), magic+" ")
			if !ok {
				break
			}
			if kindsOf[found] == nil {
				return fail("this baseline has format %.20q, and this iglooverify reads formats %s and %s: install a newer one", found, format1, format2)
			}
			f.format = found
			continue
		}
		match := recordSyntax.FindStringSubmatch(line)
		if match == nil {
			return fail("a line of a baseline is a kind, a name and a fingerprint, but this is %.40q", line)
		}
		r := record{identity{outcome.Kind(match[1]), match[2], match[3]}, match[4], span}
		if !slices.Contains(kindsOf[f.format], r.kind) {
			return fail("unknown kind %.40q in a baseline of format %s", r.kind, f.format)
		}
		if unquoted, err := strconv.Unquote(r.name); err == nil && r.name[0] == '"' {
			r.name = unquoted
		}
		f.records = append(f.records, r)
	}
	if f.format == "" {
		return fail("this is not a baseline: it does not start with %q", magic+" "+format2)
	}
	return f, nil
}
