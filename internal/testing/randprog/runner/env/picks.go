package env

import (
	"errors"
	"reflect"
	"strconv"
)

// A replay makes a call answer as a counterexample picked, by turning f(x) into Results2(f(x)).Picked(site).
// The call is still made, so it writes what it really does.
type (
	one[A any]    struct{ a A }
	two[A, B any] struct {
		a A
		b B
	}
	three[A, B, C any] struct {
		a A
		b B
		c C
	}
)

// Results1 holds the result of a call.
func Results1[A any](a A) one[A] { return one[A]{a} }

// Results2 holds the results of a call.
func Results2[A, B any](a A, b B) two[A, B] { return two[A, B]{a, b} }

// Results3 holds the results of a call.
func Results3[A, B, C any](a A, b B, c C) three[A, B, C] { return three[A, B, C]{a, b, c} }

func (r one[A]) Picked(site int) A {
	impose(site, &r.a)
	return r.a
}

func (r two[A, B]) Picked(site int) (A, B) {
	impose(site, &r.a, &r.b)
	return r.a, r.b
}

func (r three[A, B, C]) Picked(site int) (A, B, C) {
	impose(site, &r.a, &r.b, &r.c)
	return r.a, r.b, r.c
}

// impose replaces results by the next that were picked at a site. A counterexample leaves out the calls whose answers
// do not matter, so now and then a call keeps its own.
func impose(site int, results ...any) {
	world.Lock()
	defer world.Unlock()
	left := world.picks[site]
	if len(left) == 0 || world.skipsPicks && world.rng.IntN(3) == 0 {
		return
	}
	world.picks[site] = left[1:]
	for i, text := range left[0] {
		switch v := reflect.ValueOf(results[i]).Elem(); {
		case text == "an error":
			v.Set(reflect.ValueOf(errors.New("picked")))
		case text != "non-nil":
			setLiteral(v, text)
		}
	}
}

// setLiteral leaves a variable as it is if the text is no literal of its type.
func setLiteral(v reflect.Value, text string) {
	n, signedErr := strconv.ParseInt(text, 10, 64)
	u, unsignedErr := strconv.ParseUint(text, 10, 64)
	unquoted, stringErr := strconv.Unquote(text)
	switch {
	case text == "nil":
		v.SetZero()
	case v.CanInt() && signedErr == nil:
		v.SetInt(n)
	case v.CanUint() && unsignedErr == nil:
		v.SetUint(u)
	case v.Kind() == reflect.Bool:
		v.SetBool(text == "true")
	case v.Kind() == reflect.String && stringErr == nil:
		v.SetString(unquoted)
	}
}
