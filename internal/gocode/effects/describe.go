package effects

import (
	"fmt"
	"strings"
)

// String describes a summary, but for its calls, on one line:
//
//	0:written,shallow 1:calls=Write(0) writes=elements,off panics
func (s *Summary) String() string {
	var words wordList
	for i, p := range s.Params {
		if text := p.describe(); text != "" {
			words.add(true, fmt.Sprintf("%d:%s", i, text))
		}
	}
	words.add(!s.Writes.empty(), "writes="+s.Writes.describe())
	words.add(s.WritesGlobals, "globals")
	words.add(s.ReturnsShared, "shared"+routeNames[s.SharedRoute])
	for _, c := range s.Makes {
		words.add(true, "makes="+string(c.Func)+c.Type)
	}
	words.add(s.MakesUnknown, "makes=?")
	words.add(len(s.TypeMethods) > 0, "typemethods="+strings.Join(s.TypeMethods, ","))
	words.add(s.Asserts, "asserts")
	words.add(s.MayPanic, "panics")
	words.add(s.MayGoexit, "goexits")
	words.add(s.NoReturn, "noreturn")
	words.add(s.Recovers, "recovers")
	words.add(s.Quiet, "quiet")
	words.add(s.doesIO, "io")
	return strings.Join(words, " ")
}

var routeNames = map[Route]string{Wrapped: "-wrapped", InError: "-in-error"}

func (p Param) describe() string {
	var words wordList
	words.add(p.Written, "written")
	words.add(p.Shallow, "shallow")
	words.add(p.Kept, "kept")
	words.add(p.OnlyRead, "only-read")
	words.add(p.Returned, "returned"+routeNames[p.Route])
	for _, i := range p.StoredIn {
		words.add(true, fmt.Sprint("in=", i))
	}
	for _, c := range p.Callback {
		verb, method := "reaches", c.Method
		if c.Reflect {
			verb = "reflects"
		} else if c.Direct {
			verb = "calls"
		}
		if method == "" {
			method = "func"
		}
		var handed wordList
		for _, i := range c.Args {
			handed.add(true, fmt.Sprint(i))
		}
		handed.add(len(c.Passes) > 0, "code")
		words.add(true, fmt.Sprintf("%s=%s(%s)", verb, method, strings.Join(handed, "+")))
	}
	words.add(p.PanicsIfNil, "not-nil")
	return strings.Join(words, ",")
}

func (c Cells) describe() string {
	var words wordList
	words.add(c.All, "all")
	words.add(c.Elements, "elements")
	words.add(c.Maps, "maps")
	words.add(c.Channels, "channels")
	return strings.Join(append(words, c.Fields...), ",")
}

type wordList []string

func (w *wordList) add(when bool, word string) {
	if when {
		*w = append(*w, word)
	}
}
