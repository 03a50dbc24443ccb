// Package servers starts real servers on loopback for a test, and stops them when it ends.
//
// Where a server is not installed the test is skipped, but in CI it fails.
package servers

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// NATS starts a server with JetStream, and returns its address.
func NATS(t testing.TB) string {
	port := freePort(t)
	return serve(t, port, exec.Command(find(t, "nats-server", "/usr/sbin"), "-a", "127.0.0.1", "-p", port, "-js", "-sd", t.TempDir()))
}

// Redis starts a server that keeps nothing on disk, and returns its address.
func Redis(t testing.TB) string {
	port := freePort(t)
	return serve(t, port, exec.Command(find(t, "redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", t.TempDir()))
}

// Postgres starts a server with an empty cluster, and returns its address. PostgresURL says how to connect.
func Postgres(t testing.TB) string {
	program, port := find(t, "postgres", "/usr/lib/postgresql/*/bin"), freePort(t)
	if target, err := filepath.EvalSymlinks(program); err == nil { // its tools are beside the real file
		program = target
	}
	dir, err := os.MkdirTemp("", "postgres") // another user cannot enter the test's own folder
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	command := func(name string, args ...string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(filepath.Dir(program), name), args...)
		cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
		if err := dropRoot(cmd); err != nil {
			t.Fatal(err)
		}
		return cmd
	}
	if output, err := command("initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	address := serve(t, port, command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"))
	await(t, "PostgreSQL", func() bool {
		return command("pg_isready", "-h", "127.0.0.1", "-p", port, "-U", "postgres").Run() == nil
	})
	return address
}

// PostgresURL returns the connection string of a server that Postgres has started, or of a proxy for one.
func PostgresURL(address string) string {
	return "postgres://postgres@" + address + "/postgres?sslmode=disable"
}

// find looks for a program on the path, and then in the folders where Debian puts it.
func find(t testing.TB, name string, folders ...string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, folder := range folders {
		if found, _ := filepath.Glob(filepath.Join(folder, name)); len(found) > 0 {
			return found[len(found)-1]
		}
	}
	if os.Getenv("IGLOOVERIFY_CI") == "1" {
		t.Fatalf("%s is not installed", name)
	}
	t.Skipf("%s is not installed, so nothing is tested against it", name)
	return ""
}

func freePort(t testing.TB) string {
	_, port, _ := net.SplitHostPort(FreeAddress(t))
	return port
}

// FreeAddress returns one on loopback at which nothing listens.
func FreeAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// serve starts a server, and returns its address once it accepts connections.
func serve(t testing.TB, port string, cmd *exec.Cmd) string {
	endWithParent(cmd)
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if cmd.Process.Signal(os.Interrupt) != nil {
			cmd.Process.Kill()
		}
		cmd.Wait()
	})
	address := net.JoinHostPort("127.0.0.1", port)
	await(t, cmd.Path, func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return address
}

func await(t testing.TB, server string, isReady func() bool) {
	for deadline := time.Now().Add(time.Minute); !isReady(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s has not started", server)
		}
	}
}
