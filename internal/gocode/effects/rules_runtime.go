package effects

import "strings"

func runtimeRules() []rule {
	return []rule{
		on("runtime", "**", sets(every), returns(every), panics),
		on("runtime", "KeepAlive FuncForPC Func.* CallersFrames", unwritten(every)),
		on("runtime", "Caller* Frames.Next FuncForPC Func.Name GC GOMAXPROCS GOROOT Go[se]* KeepAlive *OSThread Num* ReadMemStats Stack Version", safe),
		on("runtime", "Frames.Next ReadMemStats", notNil(0)),
		on("runtime", "SetFinalizer AddCleanup", keeps(every), reaches(every, "func", every)),
		on("runtime", "Goexit", endsRoutine),
		on("internal/runtime/... internal/abi", "**", returns(every)),
		on("internal/runtime/atomic", "**", sets(0), storesIn(0, every)),
		on("internal/runtime/syscall/...", "**", system),
		on("unique weak", "**", returns(every), returnsShared),
		on("unique", "**", panics),
		on("runtime/debug", "Stack PrintStack ReadBuildInfo SetGC* SetM* SetPanicOnFault SetTraceback FreeOSMemory", blank, quiet),
		on("runtime/debug", "WriteHeapDump", system),
		on("mime/multipart", "readMIMEHeader", reaches(0, "Read", 0)),
		on("maps", "clone", blank, returns(0)),
		on("maps", "Clone", blank, wraps(0)),
	}
}

func reflectRules() []rule {
	const both = "reflect internal/reflectlite"
	return []rule{
		on(both, "**", returns(every), panics),
		on(both, "TypeOf TypeFor Value.Type DeepEqual", blank),
		on(both, "Value.Type", panics),
		on("reflect", "TypeOf Value.Type Value.Interface TypeAssert", reaches(0, OfType)),
		on("reflect", "TypeFor", func(d *draft) { d.TypeMethods = []string{OfType} }),
		on("reflect", "Value.Convert NewAt SliceAt", overwrites(every)), // by the methods of the new type
		on(both, "*.FieldByNameFunc", calls(1, "func")),
		on(both, "Value.Set* Value.Clear Value.Grow Value.Close Copy Append*", overwrites(0), storesIn(0, every)),
		on(both, "Value.SetIter*", overwrites(every)),
		on(both, "MapIter.Next MapIter.Reset", sets(0), storesIn(0, every)),
		on(both, "Value.Send Value.TrySend Select", overwrites(0), keeps(every)),
		on(both, "Value.Recv Value.TryRecv Select", returnsShared, makesUnknown),
		// Their results write, or call, at some later time.
		on(both, "Swapper MakeFunc", overwrites(every), keeps(every)),
		on(both, "MakeFunc", calls(1, "func")),
		on(both, "Value.Method Value.MethodByName", reflects(0, "*")),
		on(both, "Value.Call Value.CallSlice Value.Seq Value.Seq2", overwrites(every), reflects(every, "*", every), reaches(every, "func", every)),
		// The dynamic type of these results is unknown.
		on(both, "Value.Interface TypeAssert", makesUnknown, reflects(0, strings.Join(reflectedMethods, " "))),
		on(both, "New NewAt SliceAt Zero Make* Value.Convert Value.Seq Value.Seq2 Value.Fields Value.Methods", makesUnknown),
	}
}

func syncRules() []rule {
	// A parent need not have AfterFunc, so where its type is unknown that is as benign as a cancel function.
	derives := all(calls(0, "Deadline Done Err Value"), callbacks(0, "AfterFunc", Callback{Direct: true, Cancel: true}))
	return []rule{
		on("sync/atomic", "**", returns(every), notNil(0)),
		on("sync/atomic", "Add* And* Or* Store* Swap* CompareAndSwap* *.Add *.And *.Or *.Store *.Swap *.CompareAndSwap", sets(0), storesIn(0, every)),
		on("sync/atomic", "Value.Store Value.Swap Value.CompareAndSwap", panics),
		on("internal/sync", "HashTrieMap.*", sets(0), returns(every), storesIn(0, every), reaches(last, "func", 0), panics),
		// The state of a lock is no part of any value that a program can read.
		on("sync", "Mutex.* RWMutex.* rlocker.* WaitGroup.* Cond.* Once.* Pool.* Map.*", blank, notNil(receiver)),
		on("sync", "RWMutex.RLocker", returns(0), ownCode),
		on("sync", "WaitGroup.Add WaitGroup.Done WaitGroup.Wait Cond.Wait Map.*", panics),
		on("sync", "WaitGroup.Go", keeps(1), calls(1, "func")),
		on("sync", "Cond.Wait", reaches(0, "Lock Unlock")),
		on("sync", "Once.Do", calls(1, "func")),
		on("sync", "Pool.Get", returns(0), reaches(0, "func")),
		on("sync", "Map.Load* Map.Swap", returns(every)),
		on("sync", "Pool.Put Map.Store Map.LoadOrStore Map.Swap Map.CompareAndSwap", sets(0), storesIn(0, every)),
		on("sync", "Map.Range", calls(1, "func", 0)),

		on("context", "** With*$* AfterFunc$* *.propagateCancel$*", blank, ownCode),
		on("context", "*.Value *.Err Cause", returns(0)),
		on("context", "*.Done", returnsShared),
		on("context", "With*", wraps(every), derives, panics),
		on("context", "*.Deadline", reaches(0, "Deadline")),
		on("context", "*.Value", reaches(0, "Value", 1)),
		on("context", "Cause", calls(0, "Err Value")),
		on("context", "*.String", formats(0)),
		on("context", "AfterFunc", keeps(1), calls(1, "func"), derives, wraps(every), panics),
		on("context", "WithCancelCause$*", storesIn(1, 0)),
		on("context", "With*$* AfterFunc$*", reaches(every, "Done Value")), // to take the context out of its parent

		on("time", "**", silent, unkept(every), makesHarmless),
		on("time", "Now Since Until Sleep Unix* Parse ParseDuration LoadLocation Duration.* Month.* Weekday.* After Tick", blank),
		on("time", "NewTimer NewTicker Timer.* Ticker.* AfterFunc", blank),
		on("time", "After Tick NewTimer NewTicker LoadLocation", returnsShared),
		on("time", "NewTicker Ticker.Reset Timer.*", panics),
		on("time", "Ticker.Stop", notNil(receiver)),
		on("time", "AfterFunc", keeps(1), calls(1, "func"), wraps(1)),
		on("time", "Time.*", safe, notNil(receiver)),
		on("time", "Time.In", panics),
		on("time", "Time.In Date ParseInLocation Location.*", unwritten(every)),
	}
}
