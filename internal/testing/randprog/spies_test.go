package randprog

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner"
)

// TestSpyResponseIsLikeReal compares the first final status that a spy response records with the one that a client gets.
func TestSpyResponseIsLikeReal(t *testing.T) {
	// Each handler sets these statuses, and 0 writes a body.
	handlers := [][]int{{}, {102}, {103, 102}, {103, 404}, {204}, {201, 500}, {0}, {0, 500}, {102, 0}}
	var jobs []runner.Job
	for _, steps := range handlers {
		jobs = append(jobs, runner.Job{Code: fmt.Sprintf(`func Run(w http.ResponseWriter, r *http.Request) {
			for _, code := range %#v { if code == 0 { w.Write(nil) } else { w.WriteHeader(code) } }
		}`, steps)})
	}
	runs, err := runner.Run(jobs)
	if err != nil {
		t.Fatal(err)
	}
	for i, steps := range handlers {
		spied := 0
		for _, e := range runs[i][0].Events {
			code, isStatus := e.Args[1].(int)
			if !isStatus {
				code = http.StatusOK
			}
			if spied < http.StatusOK {
				spied = code
			}
		}
		if real := realStatus(t, steps); spied != real {
			t.Errorf("after %v a client gets %d, and the spy records %v", steps, real, runs[i][0].Events)
		}
	}
}

func realStatus(t *testing.T, steps []int) int {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		for _, code := range steps {
			if code == 0 {
				w.Write(nil)
			} else {
				w.WriteHeader(code)
			}
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Start()
	defer server.Close()
	response, err := server.Client().Get(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	return response.StatusCode
}
