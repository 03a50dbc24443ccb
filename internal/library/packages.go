package library

import "strings"

// A Role is a fact about all the code of one package.
type Role uint8

// The roles.
const (
	Synchronises  Role = 1 << iota // its functions may block, or let another goroutine go on
	OrdersMemory                   // after a call of it, a goroutine may see what another one wrote
	CountsItsOwn                   // it uses only the WaitGroups that its primitives stand for
	OwnsHandles                    // its files or sockets have no inside that a program can read, and it makes its own errors
	KeepsHandlers                  // it only calls the HTTP handlers that it is given, and does not look into them
	HasDefaultLog                  // its quiet functions write to a logger that the program may have redirected
	OnlyCancels                    // the methods of its values call back nothing but other contexts
)

var roles = map[string]Role{
	"sync":        Synchronises | OrdersMemory,
	"sync/atomic": OrdersMemory,
	errgroup:      CountsItsOwn,
	"os":          OwnsHandles,
	"net":         OwnsHandles,
	"net/http":    KeepsHandlers,
	"log":         HasDefaultLog,
	"context":     OnlyCancels,
}

// PackageHas reports whether the package with an import path has a role.
func PackageHas(path string, role Role) bool { return roles[path]&role != 0 }

var (
	ioPackages = strings.Fields(`net net/http/... net/rpc/... net/smtp os/... syscall/... internal/poll internal/syscall/...
		database/sql/... log/syslog plugin`)
	systemPackages    = strings.Fields(`syscall/... internal/syscall/... crypto/x509/internal/macos vendor/golang.org/x/sys/...`)
	computingPackages = strings.Fields(`math math/bits path strconv strings unicode/...`)
	opaquePackages    = strings.Fields(`runtime internal/runtime/... reflect internal/reflectlite internal/abi sync/atomic internal/sync
		internal/race internal/msan internal/asan internal/godebug internal/cpu unique weak`)
)

// IsIOPackage reports whether the variables of a standard package hold code that does I/O, like http.DefaultTransport.
func IsIOPackage(path string) bool { return matchesPackage(ioPackages, path) }

// OnlyComputes reports whether the results of a standard package's functions follow from their arguments.
func OnlyComputes(path string) bool { return matchesPackage(computingPackages, path) }

// IsSystemPackage reports whether the functions without a body in a standard package enter the kernel.
func IsSystemPackage(path string) bool {
	return matchesPackage(systemPackages, path) && !strings.HasSuffix(path, "/cpu")
}

// IsOpaquePackage reports whether the source of a standard package says so little that rules alone describe it.
func IsOpaquePackage(path string) bool { return matchesPackage(opaquePackages, path) }
