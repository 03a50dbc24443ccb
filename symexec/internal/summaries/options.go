package summaries

import (
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
)

// useStreamsInOptions applies the streams that the program has put into the options of a ready-made operation, such as
// the file of a TLS key log. Their I/O is no part of the step. One in options that the run was given is an unknown hook, which is.
func (a *Application) useStreamsInOptions(args []argument) {
	for i, arg := range args {
		if memory.IsInterface(a.c.Types[i]) {
			continue
		}
		areas := a.explore(memory.View{Typed: true}, arg).Areas
		for _, option := range library.StreamsInOptions() {
			field, method := option[0], option[1]
			site := callbackSite{method: method, text: "the " + field + " of " + arg.text, handed: anyArgument, how: mode{later: true}}
			a.callTargets(a.st.Heap.HeldIn(areas, memory.Written(effects.Cells{Fields: []string{field}})), site)
		}
	}
}
