package models

// The executor replaces these functions by logic. Their closures only read, and have no loops.

// forall reports whether holds is true from lo up to, but not including, hi.
func forall(lo, hi int, holds func(i int) bool) bool {
	for i := lo; i < hi; i++ {
		if !holds(i) {
			return false
		}
	}
	return true
}

// exists reports whether holds is true somewhere from lo up to, but not including, hi.
func exists(lo, hi int, holds func(i int) bool) bool {
	return !forall(lo, hi, func(i int) bool { return !holds(i) })
}

// forallKeys reports whether holds is true of every key of m.
func forallKeys[M ~map[K]V, K comparable, V any](m M, holds func(k K) bool) bool {
	for k := range m {
		if !holds(k) {
			return false
		}
	}
	return true
}

// same is identity of values. It holds of a NaN, and of slices and maps that are the same memory.
func same[T any](a, b T) bool { return identical(a, b) }

// identical needs reflection, so the tests supply it.
var identical func(a, b any) bool

// isBare reports whether err comes from errors.New, so that it wraps nothing and has no Is method.
func isBare(err error) bool { return sameTypeAsNew(err) }

// sameTypeAsNew is supplied by the tests too.
var sameTypeAsNew func(err error) bool

// The rest serve the models of streams. Some need reflection or the real function, so the tests supply those.

// field returns the address of a field of the library's struct that v points to. The path may lead through pointers.
func field[T any](v any, path string) *T {
	var address *T
	findField(v, path, &address)
	return address
}

// fixedField is field, and says that the real function changes no field on the path.
func fixedField[T any](v any, path string) *T { return field[T](v, path) }

// loadField and storeField use a field whose type is an interface that the models cannot name.
func loadField[T any](v any, path string) T { return accessField(v, path, nil).(T) }

func storeField(v any, path string, value any) { accessField(v, path, value) }

// claim makes a pointer field point to its own struct if it is nil, and reports whether it does so now.
func claim(v any, path string) bool { return claimField(v, path) }

// unknown returns any value. An error is nil, or none of the program's own.
func unknown[T any]() (value T) {
	choose(&value)
	return value
}

// demand is a finding where it cannot be shown that a stream keeps the rules of io.Writer, on which the model rests.
func demand(holds bool) {
	if !holds {
		panic("the stream breaks the rules of io.Writer")
	}
}

// recycle says that the library uses a buffer again, so a stream that has kept it knows nothing of it.
func recycle([]byte) {}

// demandUnknownType is a finding where a value may have a type that is known, whose methods the model would pass by.
func demandUnknownType(any) {}

// allocated returns a pointer to a new zero value, of a type in the real function's package.
func allocated(typeName string) any { return newResult(typeName) }

// someError returns any error but nil.
func someError() error { return anError }

// offers reports whether a stream may be known code, other than a file or a connection, that has a method.
func offers(stream any, method string) bool { return callMethod(stream, method, nil) != nil }

// takeOver calls such a method, which copies to or from another stream.
func takeOver(stream any, method string, other any) (int64, error) {
	return callMethod(stream, method, other)()
}

// itself does all that the real function does but call its stream, and returns its error if it has one.
func itself() error { return ownWork() }

// endOfStream returns io.EOF.
func endOfStream() error { return eof }

var (
	findField   func(v any, path string, address any)
	accessField func(v any, path string, value any) any
	claimField  func(v any, path string) bool
	choose      func(value any)
	newResult   func(typeName string) any
	callMethod  func(receiver any, method string, arg any) func() (int64, error)
	anError     error
	ownWork     func() error
	eof         error
)
