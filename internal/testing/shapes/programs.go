package shapes

const reply = `
//igloo:performs Reply(kind, n)
func reply(kind, n int) {}
`

func counters(w *writer, size int) {
	w.line("/*igloo\nop Reply(kind, n int)\n\ncomponent Numbered() {")
	w.each(size, "\tvar n%[1]d int")
	w.line("\ton Recv() (v)")
	w.each(size, "\ton Reply(kind, n) if kind == %[1]d && n == n%[1]d { n%[1]d++ }")
	w.line("}\n*/\n%s\ntype counts struct {", reply)
	w.each(size, "\tn%[1]d int")
	w.line("}")
	w.entry("Numbered()")
	w.line("\tc := &counts{}\n\tfor {\n\t\tswitch recv() {")
	for i := range size {
		step, mark := 1, ""
		if w.faulty && i == w.site {
			step, mark = 2, " "+Marker
		}
		w.line("\t\tcase %[1]d:\n\t\t\tif c.n%[1]d < 1<<30 {\n\t\t\t\treply(%[1]d, c.n%[1]d)%[3]s\n\t\t\t\tc.n%[1]d += %[2]d\n\t\t\t}", i, step, mark)
	}
	w.line("\t\t}\n\t}\n}")
}

func appends(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tfor {\n\t\tvar batch []int")
	for i := range size {
		value := "v"
		if w.faulty && i == w.site {
			value = "v + 1"
		}
		w.line("\t\tif v := recv(); v > %d {\n\t\t\tbatch = append(batch, %s)\n\t\t}", i, value)
	}
	w.line("\t\tfor _, v := range batch {\n\t\t\tsend(v) %s\n\t\t}\n\t}\n}", Marker)
}

func handlers(w *writer, size int) {
	for i := range size {
		w.line("func handle%d(v int) {\n\t%s\n}\n", i, w.send(i))
	}
	w.entry("Echo()")
	w.line("\thandlers := map[int]func(int){")
	w.each(size, "\t\t%[1]d: handle%[1]d,")
	w.line("\t}\n\tfor {\n\t\tif handle, ok := handlers[recv()]; ok {\n\t\t\thandle(recv())\n\t\t}\n\t}\n}")
}

func cases(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tlast := recv()\n\tfor {\n\t\tswitch recv() {")
	for i := range size {
		w.line("\t\tcase %d:\n\t\t\tv := last\n\t\t\t%s\n\t\t\tlast = recv()", i, w.send(i))
	}
	w.line("\t\t}\n\t}\n}")
}

func phases(w *writer, size int) {
	w.line("/*igloo\ncomponent Phases() {\n\tvar phase int\n\ton Recv() (v)")
	for i := range size {
		w.line("\ton Send(v) if phase == %d && v == %d { phase = %d }", i, 3*i, (i+1)%size)
	}
	w.line("}\n*/")
	w.entry("Phases()")
	w.line("\tphase := 0\n\tfor {\n\t\tif recv() == 0 {\n\t\t\tcontinue\n\t\t}\n\t\tswitch phase {")
	for i := range size {
		w.line("\t\tcase %d:\n\t\t\tv := %d\n\t\t\t%s\n\t\t\tphase = %d", i, 3*i, w.send(i), (i+1)%size)
	}
	w.line("\t\t}\n\t}\n}")
}

func conditionalSends(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tv := recv()\n\tfor {")
	for i := range size {
		w.line("\t\tif next := recv(); next > %d {\n\t\t\t%s\n\t\t\tv = next\n\t\t}", i, w.send(i))
	}
	w.line("\t}\n}")
}

func pairs(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tvar v int")
	for i := range size {
		w.line("\tv = recv()\n\t%s", w.send(i))
	}
	w.line("}")
}

func logging(w *writer, size int) {
	w.line(`import "log"`)
	w.entry("Echo()")
	w.line("\tfor {\n\t\tv := recv()")
	w.each(size, "\t\tif v > %[1]d {\n\t\t\tlog.Printf(\"above %[1]d: %%d\", v)\n\t\t}")
	w.line("\t\t%s\n\t}\n}", w.send(w.site))
}

func idleFields(w *writer, size int) {
	w.line("type session struct {\n\tlast int")
	w.each(size, "\tabove%[1]d int")
	w.line("}")
	w.entry("Echo()")
	w.line("\ts := &session{last: recv()}\n\tfor {\n\t\tv := s.last\n\t\t%s\n\t\ts.last = recv()", w.send(w.site))
	w.each(size, "\t\tif v > %[1]d {\n\t\t\ts.above%[1]d++\n\t\t}")
	w.line("\t}\n}")
}

func loops(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tv := recv()")
	for i := range size {
		w.line("\tfor recv() > %d {\n\t\t%s\n\t\tv = recv()\n\t}", i, w.send(i))
	}
	w.line("}")
}

// helpers writes functions that each send their argument, and then do something with the next one.
func helpers(w *writer, size int, next string) {
	for i := range size {
		w.line("func step%d(v int) {\n\t%s\n"+next+"\n}\n", i, w.send(i), i+1)
	}
	w.line("func step%d(int) {}", size)
	w.entry("Echo()")
	w.line("\tstep0(recv())\n}")
}

func chain(w *writer, size int) { helpers(w, size, "\tstep%[3]d(recv())") }

func forks(w *writer, size int) {
	helpers(w, size, "\tif next := recv(); next > v {\n\t\tstep%[3]d(next)\n\t} else {\n\t\tstep%[3]d(v)\n\t}")
}

func nestedHelpers(w *writer, size int) {
	helpers(w, size, "\tfor recv() > 0 {\n\t\tstep%[3]d(v)\n\t\tv = recv()\n\t}")
}

func nest(w *writer, size int) {
	w.entry("Echo()")
	w.line("\tv := recv()")
	for i := range size {
		w.line("\tfor recv() > %d {\n\t%s\n\tv = recv()", i, w.send(i))
	}
	w.each(size, "\t}")
	w.line("}")
}
