package format

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

type (
	word  string
	count uint8
)

// pattern matches the texts that some pieces allow.
func pattern(pieces []Piece, operands []any) *regexp.Regexp {
	var all strings.Builder
	for _, piece := range pieces {
		part := regexp.QuoteMeta(piece.Literal)
		if piece.Unknown || piece.Verb != 0 {
			part = ".*"
		}
		if piece.Verb != 0 {
			switch v := operands[piece.Operand]; {
			case v == word("w") && piece.IsVerbatim():
				part = "w"
			case v == "%d" && piece.IsVerbatim():
				part = "%d"
			case v == -3 && piece.IsDecimal():
				part = "-3"
			case v == count(65) && piece.IsDecimal():
				part = "65"
			}
		}
		all.WriteString(part)
	}
	return regexp.MustCompile("(?s)^" + all.String() + "$")
}

func TestPiecesAllowWhatIsPrinted(t *testing.T) {
	random, exact := rand.New(rand.NewPCG(1, 2)), 0
	parts := []string{"%s", "%d", "%v", "%v", "%%", "%", "a", "é", " ", "+", "#", "0", "4", ".", "*", "[1]", "s", "d", "%q", "%T", "%w", "%5s"}
	values := []any{word("w"), "%d", -3, count(65), nil, 1.5}
	for range 5000 {
		format, operands, isString := "", []any{}, []bool{}
		for range random.IntN(6) {
			format += parts[random.IntN(len(parts))]
		}
		for range random.IntN(4) {
			at := random.IntN(len(values))
			operands, isString = append(operands, values[at]), append(isString, at < 2)
		}
		check := func(text string, pieces []Piece) {
			if allowed := pattern(pieces, operands); !allowed.MatchString(text) {
				t.Fatalf("with %q and %v, %q does not match %s", format, operands, text, allowed)
			}
		}
		check(fmt.Sprintf(format, operands...), Printf(format, len(operands)))
		check(fmt.Sprintln(operands...), Println(len(operands)))
		check(fmt.Sprint(operands...), Print(isString))
		if len(operands) > 0 && !strings.Contains(pattern(Printf(format, len(operands)), operands).String(), ".*") {
			exact++
		}
	}
	if exact < 50 {
		t.Errorf("only %d texts with operands were known exactly", exact)
	}
}

func TestWraps(t *testing.T) {
	operands := []any{errors.New("a"), errors.New("b")}
	parts := []string{"%w", "%v", "%+w", "%5s", "%%", "w", "%[2]w", "%*w", "%"}
	known := 0
	for i := range len(parts) * len(parts) * len(parts) {
		text := parts[i%len(parts)] + parts[i/len(parts)%len(parts)] + parts[i/len(parts)/len(parts)]
		wraps, isKnown := Wraps(text, len(operands))
		if !isKnown {
			continue
		}
		known++
		for j, operand := range operands {
			if errors.Is(fmt.Errorf(text, operands...), operand.(error)) != wraps[j] {
				t.Errorf("%q is said to wrap %v", text, wraps)
			}
		}
	}
	if known == 0 {
		t.Error("no format is known")
	}
}
