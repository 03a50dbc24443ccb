package library

func runtimeRules() []Rule {
	return []Rule{
		on("runtime", "**", Sets(Every), Returns(Every), Panics),
		on("runtime", "KeepAlive FuncForPC Func.* CallersFrames", Unwritten(Every)),
		on("runtime", "Caller* Frames.Next FuncForPC Func.Name GC GOMAXPROCS GOROOT Go[se]* KeepAlive *OSThread Num* ReadMemStats Stack Version", Safe),
		on("runtime", "Frames.Next ReadMemStats", NotNil(0)),
		on("runtime", "SetFinalizer AddCleanup", Keeps(Every), Reaches(Every, "func", Every)),
		on("runtime", "Goexit", EndsGoroutine),
		on("internal/runtime/... internal/abi", "**", Returns(Every)),
		on("internal/runtime/atomic", "**", Sets(0), StoresIn(0, Every)),
		on("internal/runtime/syscall/...", "**", System),
		on("unique weak", "**", Returns(Every), ReturnsShared),
		on("unique", "**", Panics),
		on("runtime/debug", "Stack PrintStack ReadBuildInfo SetGC* SetM* SetPanicOnFault SetTraceback FreeOSMemory", Blank, Quiet),
		on("runtime/debug", "WriteHeapDump", System),
		on("mime/multipart", "readMIMEHeader", Reaches(0, "Read", 0)),
		// Their results resume the iterator by a switch of coroutines, which no edge shows.
		on("iter", "Pull Pull2", MakesUnknown),
		on("maps", "clone", Blank, Returns(0)),
		on("maps", "Clone", Blank, Wraps(0)),
	}
}

func reflectRules() []Rule {
	const both = "reflect internal/reflectlite"
	return []Rule{
		on(both, "**", Returns(Every), Panics),
		on(both, "TypeOf TypeFor Value.Type DeepEqual", Blank),
		on(both, "Value.Type", Panics),
		on("reflect", "TypeOf Value.Type Value.Interface TypeAssert", Reaches(0, OfType)),
		on("reflect", "TypeFor", ReflectsOnTypes),
		on("reflect", "Value.Convert NewAt SliceAt", Overwrites(Every)), // by the methods of the new type
		on("reflect", "Value.Convert", Keeps(0)),                        // a slice may become an array that starts inside another
		on(both, "*.FieldByNameFunc", Calls(1, "func")),
		on(both, "Value.Set* Value.Clear Value.Grow Value.Close Copy Append*", Overwrites(0), StoresIn(0, Every)),
		on(both, "Value.SetIter*", Overwrites(Every)),
		on(both, "MapIter.Next MapIter.Reset", Sets(0), StoresIn(0, Every)),
		on(both, "Value.Send Value.TrySend Select", Overwrites(0), Keeps(Every)),
		on("reflect", "Value.Send Value.TrySend Value.Close Select", Observed("a send or close by reflection, which may feed a goroutine that does I/O")),
		on(both, "Value.Recv Value.TryRecv Select", ReturnsShared, MakesUnknown),
		// Their results write, or call, at some later time.
		on(both, "Swapper MakeFunc", Overwrites(Every), Keeps(Every)),
		on(both, "MakeFunc", Calls(1, "func")),
		on(both, "Value.Method Value.MethodByName", Reflects(0, "*")),
		on(both, "Value.Call Value.CallSlice Value.Seq Value.Seq2", Overwrites(Every), Reflects(Every, "*", Every), Reaches(Every, "func", Every)),
		// The dynamic type of these results is unknown.
		on(both, "Value.Interface TypeAssert", MakesUnknown, Reflects(0, ReflectedMethods)),
		on(both, "New NewAt SliceAt Zero Make* Value.Convert Value.Seq Value.Seq2 Value.Fields Value.Methods", MakesUnknown),
	}
}

func syncRules() []Rule {
	// A parent need not have AfterFunc, so where its type is unknown that is as benign as a cancel function.
	derives := All{Calls(0, "Deadline Done Err Value"), Callback{On: 0, Methods: "AfterFunc", Direct: true, Cancel: true}}
	return []Rule{
		on("sync/atomic", "**", Returns(Every), NotNil(0)),
		on("sync/atomic", "Add* And* Or* Store* Swap* CompareAndSwap* *.Add *.And *.Or *.Store *.Swap *.CompareAndSwap", Sets(0), StoresIn(0, Every)),
		on("sync/atomic", "Value.Store Value.Swap Value.CompareAndSwap", Panics),
		on("internal/sync", "HashTrieMap.*", Sets(0), Returns(Every), StoresIn(0, Every), Reaches(Last, "func", 0), Panics),
		// The state of a lock is no part of any value that a program can read.
		on("sync", "Mutex.* RWMutex.* rlocker.* WaitGroup.* Cond.* Once.* Pool.* Map.*", Blank, NotNil(Receiver)),
		on("sync", "RWMutex.RLocker", Returns(0), OwnCode),
		on("sync", "WaitGroup.Add WaitGroup.Done WaitGroup.Wait Cond.Wait Map.*", Panics),
		on("sync", "WaitGroup.Go", Keeps(1), Calls(1, "func")),
		on("sync", "Cond.Wait", Reaches(0, "Lock Unlock")),
		on("sync", "Once.Do", Calls(1, "func"), SetsField{Receiver, "v"}), // its atomic flag, which decides what a later call does
		on("sync", "Pool.Get", Returns(0), Reaches(0, "func")),
		on("sync", "Map.Load* Map.Swap", Returns(Every)),
		on("sync", "Pool.Put Map.Store Map.LoadOrStore Map.Swap Map.CompareAndSwap", Sets(0), StoresIn(0, Every)),
		on("sync", "Map.Range", Calls(1, "func", 0)),

		on("context", "** With*$* AfterFunc$* *.propagateCancel$*", Blank, OwnCode),
		on("context", "*.Value *.Err Cause", Returns(0)),
		on("context", "*.Done", ReturnsShared),
		on("context", "With*", Wraps(Every), derives, Panics),
		on("context", "*.Deadline", Reaches(0, "Deadline")),
		on("context", "*.Value", Reaches(0, "Value", 1)),
		on("context", "Cause", Calls(0, "Err Value")),
		on("context", "*.String", formats(0)),
		on("context", "AfterFunc", Keeps(1), Calls(1, "func"), derives, Wraps(Every), Panics),
		on("context", "WithCancelCause$*", StoresIn(1, 0)),
		on("context", "With*$* AfterFunc$*", Reaches(Every, "Done Value")), // to take the context out of its parent

		on("time", "**", Silent, Unkept(Every), MakesHarmless),
		on("time", "Now Since Until Sleep Unix* Parse ParseDuration LoadLocation Duration.* Month.* Weekday.* After Tick", Blank),
		on("time", "NewTimer NewTicker Timer.* Ticker.* AfterFunc", Blank),
		on("time", "After Tick NewTimer NewTicker LoadLocation", ReturnsShared),
		on("time", "NewTicker Ticker.Reset Timer.*", Panics),
		on("time", "Ticker.Stop", NotNil(Receiver)),
		on("time", "AfterFunc", Keeps(1), Calls(1, "func"), Wraps(1)),
		on("time", "Time.*", Safe, NotNil(Receiver)),
		on("time", "Time.In", Panics),
		on("time", "Time.In Date ParseInLocation Location.*", Unwritten(Every)),
	}
}
