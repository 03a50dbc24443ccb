package library

import "strings"

// A Primitive is a function that the executor carries out itself, since no contract could say what it does.
type Primitive uint8

// The primitives. The zero value is none.
const (
	_ Primitive = iota

	Lock
	RLock
	TryLock
	TryRLock
	Unlock
	RUnlock
	OtherMutexMethod // not modelled, so it is a finding on a lock with directives

	NewCond
	CondWait
	OnceDo

	GroupAdd
	GroupDone
	GroupGo
	GroupWait

	NewErrgroup
	ErrgroupGo
	ErrgroupTryGo
	ErrgroupWait

	AtomicLoad
	AtomicStore
	AtomicAdd
	AtomicSwap
	AtomicCompareAndSwap

	Goexit
	ServeHandlers // its own reads and writes are what the operations of its handlers consist of
)

// IsMutexMethod reports whether the primitive is a method of a mutex.
func (p Primitive) IsMutexMethod() bool { return Lock <= p && p <= OtherMutexMethod }

// IsAtomic reports whether the primitive is an operation on an atomic integer or Boolean.
func (p Primitive) IsAtomic() bool { return AtomicLoad <= p && p <= AtomicCompareAndSwap }

// A Trait is one fact about a function that its summary cannot hold.
type Trait uint32

// The traits.
const (
	OnBoolean      Trait = 1 << iota // an atomic operation whose operands are Booleans
	ReleasesMutex                    // it may unlock a mutex that its arguments reach
	ChangesCounter                   // it may count a WaitGroup down
	UsesWaitGroup                    // a goroutine that waits may go on after it
	MakesError                       // it returns a new pointer, which equals no other error
	MakesAnyError                    // and nothing else of that error is unknown, so a run may compare it as it likes
	ComparesErrors                   // it is true of an error and one that this wraps, and panics only as == on them may
	WrapsErrors                      // its result wraps the errors in its last argument, or those that its format has under %w
	FindsError                       // it searches an error, and those that this wraps, for one of a type
	ReturnsQuiet                     // it returns the default logger or its writer
	KeepsLogWriter                   // a logger's method that leaves its destination alone
	Logs                             // a logger's method whose calls of unknown code in its receiver are those of its writer or handler
	TakesLogWriter                   // it makes a logger or a handler write to its one argument that is a writer or a handler
	OpensLogWriter                   // it makes a logger over a connection of its own
	ReadsFile                        // it reads a file, as main does its configuration
	Wakes                            // it lets a goroutine go on that waits for its receiver, though it writes nothing that can be read
	Spelling                         // its ready-made extern holds only in checked code that no ignore io covers
	Described                        // its ready-made extern only adds facts to its summary
	MakesHandle                      // its result is a new handle, whose use is no use of the one under it
	OpensItsOwn                      // it dials, listens, looks up a name or spools a form, on sockets and files that no program holds
	ParsesForm                       // of the streams in its request it only reads one, though it copies from that by way of others
	FindsMethods                     // it gives a method by its name or its number, which can then be called
	FeedsPipe                        // it is a method of the end of a pipe that is written to
)

const errgroup = "golang.org/x/sync/errgroup"

var functions = func() map[string]Function {
	table := map[string]Function{
		"sync.NewCond":      {Primitive: NewCond},
		"(*sync.Cond).Wait": {Primitive: CondWait, traits: ReleasesMutex},
		"(*sync.Once).Do":   {Primitive: OnceDo},

		"(*sync.WaitGroup).Add":  {Primitive: GroupAdd, traits: UsesWaitGroup | ChangesCounter | Wakes},
		"(*sync.WaitGroup).Done": {Primitive: GroupDone, traits: UsesWaitGroup | ChangesCounter | Wakes},
		"(*sync.WaitGroup).Go":   {Primitive: GroupGo, traits: UsesWaitGroup},
		"(*sync.WaitGroup).Wait": {Primitive: GroupWait, traits: UsesWaitGroup},

		errgroup + ".WithContext":         {Primitive: NewErrgroup},
		"(*" + errgroup + ".Group).Go":    {Primitive: ErrgroupGo},
		"(*" + errgroup + ".Group).TryGo": {Primitive: ErrgroupTryGo},
		"(*" + errgroup + ".Group).Wait":  {Primitive: ErrgroupWait},

		"(*sync.Cond).Signal":    {traits: Wakes},
		"(*sync.Cond).Broadcast": {traits: Wakes},
		"(*time.Timer).Reset":    {traits: Wakes},
		"(*time.Ticker).Reset":   {traits: Wakes},

		"runtime.Goexit": {Primitive: Goexit},

		"errors.New":    {traits: MakesError | MakesAnyError},
		"fmt.Errorf":    {traits: MakesError | WrapsErrors},
		"errors.Join":   {traits: WrapsErrors},
		"errors.As":     {traits: FindsError},
		"errors.AsType": {traits: FindsError},
		"errors.Is":     {traits: ComparesErrors},

		"crypto/tls.Client": {traits: MakesHandle},
		"crypto/tls.Server": {traits: MakesHandle},

		"log.Default":      {traits: ReturnsQuiet},
		"log.Writer":       {traits: ReturnsQuiet},
		"log/slog.Default": {traits: ReturnsQuiet},

		"log.SetOutput":            {traits: TakesLogWriter},
		"log.New":                  {traits: TakesLogWriter},
		"(*log.Logger).SetOutput":  {traits: TakesLogWriter},
		"log/slog.New":             {traits: TakesLogWriter},
		"log/slog.NewLogLogger":    {traits: TakesLogWriter},
		"log/slog.NewTextHandler":  {traits: TakesLogWriter},
		"log/slog.NewJSONHandler":  {traits: TakesLogWriter},
		"log/slog.NewMultiHandler": {traits: TakesLogWriter},
		"log/syslog.NewLogger":     {traits: OpensLogWriter},

		"(*sync.RWMutex).RLock":    {Primitive: RLock},
		"(*sync.RWMutex).TryRLock": {Primitive: TryRLock},
		"(*sync.RWMutex).RUnlock":  {Primitive: RUnlock, traits: ReleasesMutex},
	}
	for _, mutex := range []string{"(*sync.Mutex).", "(*sync.RWMutex)."} {
		table[mutex+"Lock"] = Function{Primitive: Lock}
		table[mutex+"TryLock"] = Function{Primitive: TryLock}
		table[mutex+"Unlock"] = Function{Primitive: Unlock, traits: ReleasesMutex}
	}
	for _, name := range []string{"Serve", "ServeTLS", "ListenAndServe", "ListenAndServeTLS"} {
		table["net/http."+name] = Function{Primitive: ServeHandlers}
		table["(*net/http.Server)."+name] = Function{Primitive: ServeHandlers}
	}
	addAtomics(table)
	addSpellings(table)
	return table
}()

func addAtomics(table map[string]Function) {
	operations := map[string]Primitive{
		"Load": AtomicLoad, "Store": AtomicStore, "Add": AtomicAdd, "Swap": AtomicSwap, "CompareAndSwap": AtomicCompareAndSwap,
	}
	for name, primitive := range operations {
		for _, integer := range []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr"} {
			table["sync/atomic."+name+integer] = Function{Primitive: primitive}
			table["(*sync/atomic."+integer+")."+name] = Function{Primitive: primitive}
		}
		if primitive != AtomicAdd {
			table["(*sync/atomic.Bool)."+name] = Function{Primitive: primitive, traits: OnBoolean}
		}
	}
}

func addSpellings(table map[string]Function) {
	for trait, names := range map[Trait]string{
		Spelling | OpensItsOwn: `net.DialTCP net.DialUDP net.DialUnix (*net.Dialer).DialTCP (*net.Dialer).DialUDP (*net.Dialer).DialUnix
			net.ListenTCP net.ListenUnix net.ListenUnixgram (*net.ListenConfig).Listen (*net.ListenConfig).ListenPacket`,
		Spelling: `crypto/tls.Dial crypto/tls.DialWithDialer (*crypto/tls.Dialer).Dial (*crypto/tls.Dialer).DialContext (*net.UnixListener).AcceptUnix
			io/ioutil.TempFile io/ioutil.ReadFile io/ioutil.WriteFile io/ioutil.ReadAll net/http.SetCookie
			crypto/tls.Listen (*os.Root).Create (*os.Root).ReadFile (*os.Root).WriteFile (*database/sql.DB).Conn (*database/sql.Conn).BeginTx
			(*database/sql.Conn).ExecContext (*database/sql.Conn).QueryContext (*database/sql.Conn).QueryRowContext (*database/sql.Conn).PrepareContext`,
		Described: `net/http.NewRequest net/http.NewRequestWithContext (*net/http.Request).WithContext
			(*net.TCPAddr).String (*net.UDPAddr).String (net/netip.AddrPort).String`,
	} {
		for name := range strings.FieldsSeq(names) {
			table[name] = Function{traits: trait}
		}
	}
}

// families cover the functions that the table does not list, also those of a later Go. The first that matches applies.
var families = []struct {
	prefix, suffix string
	Function
}{
	{"(*sync.Mutex).", "", Function{Primitive: OtherMutexMethod}},
	{"(*sync.RWMutex).", "", Function{Primitive: OtherMutexMethod}},
	{"(*sync.WaitGroup).", "", Function{traits: UsesWaitGroup}},
	{"(*sync.", "Unlock", Function{traits: ReleasesMutex}},
	{"(sync.", "Unlock", Function{traits: ReleasesMutex}},
	{"(*log.Logger).", "", Function{traits: KeepsLogWriter | Logs}},
	{"(*log/slog.Logger).", "", Function{traits: KeepsLogWriter | Logs}},
	{"(*os.File).Read", "", Function{traits: ReadsFile}},
	{"(*io.PipeWriter).", "", Function{traits: FeedsPipe}},
	{"(reflect.Value).Method", "", Function{traits: FindsMethods}},
	{"(reflect.Type).Method", "", Function{traits: FindsMethods}},
	{"(*mime/multipart.Reader).ReadForm", "", Function{traits: OpensItsOwn}},
	{"(*net/http.Request).Form", "", Function{traits: ParsesForm}},
	{"(*net/http.Request).PostForm", "", Function{traits: ParsesForm}},
	{"(*net/http.Request).Parse", "", Function{traits: ParsesForm}},
	{"net.Dial", "", Function{traits: OpensItsOwn}},
	{"net.Listen", "", Function{traits: OpensItsOwn}},
	{"net.Lookup", "", Function{traits: OpensItsOwn}},
	{"net.Resolve", "", Function{traits: OpensItsOwn}},
	{"(*net.Dialer).Dial", "", Function{traits: OpensItsOwn}},
	{"(*net.Resolver).Lookup", "", Function{traits: OpensItsOwn}},
}
