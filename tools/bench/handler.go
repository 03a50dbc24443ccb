package main

import (
	"fmt"
	"strings"

	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// handlerSource answers each line of a connection with one JSON value, until a write fails. The verb is the place of the edit.
const handlerSource = `package p

import (
	"bufio"
	"encoding/json"
	"net"

	"go.uber.org/zap"
)

/*igloo
component Answers(conn any) {
	var failed bool

	on igloo.StreamRead(from, size) (data, ok) if from == conn && !failed
	on igloo.StreamWrite(to, data) (n, ok) if to == conn && !failed { failed = !ok }
}
*/

type Server struct{ log *zap.Logger }

type message struct {
	Name  string
	Count int
}

//igloo:implements Answers(conn)
func (s *Server) Serve(conn net.Conn) error {
	_ = "%d"
	log := s.log.With(zap.Stringer("peer", conn.RemoteAddr()))
	lines, replies := bufio.NewScanner(conn), json.NewEncoder(conn)
	for lines.Scan() {
		var request message
		if err := json.Unmarshal(lines.Bytes(), &request); err != nil {
			log.Warn("bad request", zap.Error(err))
			continue
		}
		log.Info("request", zap.String("name", request.Name))
		if err := replies.Encode(message{request.Name, request.Count + 1}); err != nil {
			return err
		}
	}
	return lines.Err()
}
`

func (b *bench) handler() {
	dir := b.emptyDir()
	b.write(dir, "go.mod", goMod)
	for _, pack := range packs.All() {
		if pack.Name == "zap" {
			b.run(dir, nil, "go", "get", strings.Replace(pack.Tested[0].String(), " ", "@", 1))
		}
	}
	edited := func(args ...string) func() sample {
		return func() sample {
			b.write(dir, "serve.go", fmt.Sprintf(handlerSource, b.unique())+b.newDeclaration())
			return b.run(dir, nil, append(args, ".")...)
		}
	}
	b.compare(comparison{
		work: "a handler with `bufio`, JSON and zap, after an edit", beside: vet, goal: "1.5",
		ours: edited(b.tool), theirs: edited("go", "vet"),
	})
}
