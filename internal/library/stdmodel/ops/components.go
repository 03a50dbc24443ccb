package ops

// The ready-made components. Their operations are on only in the functions that name them.

/*igloo
// A handler sets one final status, and writes nothing after http.Error. A first write with no status sets 200.
component AnswerOnce(w any) {
	var answered, failed bool

	on ResponseStatus(_, code) if !answered { answered = code >= 200 || code == 101 }
	on ResponseError(_, _, _) if !answered { answered, failed = true, true }
	on ResponseRedirect(_, _, _) if !answered { answered = true }
	on ResponseFlush(to) { answered = answered || to == w }
	on StreamWrite(to, _) (_, _) if !failed || !isResponse(to, w) { answered = answered || isResponse(to, w) }
}

// The type tells a file or a connection from a response of which nothing else is known.
func isResponse(stream, w any) bool = stream == w && stream is http.ResponseWriter

// A file that the run has written is renamed only if each write succeeded, and a sync succeeded after the last.
component SyncBeforeRename() {
	var unsynced, torn set[string]
	var moved dict[string]string // an open file keeps its first name

	on FileOpen(_, _) (_, _)
	on FileCreate(name) (_, ok) { if ok { torn -= {name} } }
	on FileCreateTemp(_, _) (_, name, ok) { if ok { unsynced, torn = unsynced - {name}, torn - {name} } }
	on FileRemove(name) (ok) { if ok { unsynced, torn = unsynced - {name}, torn - {name} } }
	on FileWriteAll(name, _) (ok) { unsynced, torn = unsynced + {name}, ok ? torn - {name} : torn + {name} }
	on RootWriteAll(_, name, _) (ok) { unsynced, torn = unsynced + {name}, ok ? torn - {name} : torn + {name} }
	on StreamWrite(file, _) (_, ok) {
		unsynced += namesOf(file, moved)
		if !ok { torn += namesOf(file, moved) }
	}
	on FileWriteAt(file, _, _) (_, ok) {
		unsynced += namesOf(file, moved)
		if !ok { torn += namesOf(file, moved) }
	}
	on FileTruncate(file, _) (ok) {
		unsynced += namesOf(file, moved)
		if !ok { torn += namesOf(file, moved) }
	}
	on FileSync(file) (ok) { if ok { unsynced -= namesOf(file, moved) } }
	on FileRename(from, to) (_) if !(from in unsynced) && !(from in torn) { moved[from] = to }
	on RootRename(_, _, _) (_) if unsynced == {} && torn == {}
}

func namesOf(file any, moved dict[string]string) set[string] =
	{fileName(file), fileName(file) in moved ? moved[fileName(file)] : fileName(file)}

// A transaction is committed only if none of its statements failed, and runs none after its end.
component CommitClean() {
	var begun, failed, ended set[any]
	var owner dict[any]any // of each prepared statement, and of the rows of each query
	var strayFailed bool   // a statement from before the run has, which may belong to any transaction from before it

	on TxBegin(_) (tx, _) { begun += {tx} }
	on TxExec(tx, _, _) (ok) if !(tx in ended) { if !ok { failed += {tx} } }
	on TxQuery(tx, _, _) (rows, ok) if !(tx in ended) { if ok { owner[rows] = tx } else { failed += {tx} } }
	on TxQueryRow(tx, _, _) (row) if !(tx in ended) { owner[row] = tx }
	on RowErr(rows) (ok) { if !ok && rows in owner { failed += {owner[rows]} } }
	on StmtPrepare(tx, _) (stmt, ok) if !(tx in ended) { if ok { owner[stmt] = tx } else { failed += {tx} } }
	on StmtBind(tx, _) (stmt) if !(tx in ended) { owner[stmt] = tx }
	on StmtExec(stmt, _) (ok) if !(stmt in owner && owner[stmt] in ended) {
		if !ok && stmt in owner { failed += {owner[stmt]} } else if !ok { strayFailed = true }
	}
	on StmtQuery(stmt, _) (rows, ok) if !(stmt in owner && owner[stmt] in ended) {
		if stmt in owner && ok { owner[rows] = owner[stmt] } else if stmt in owner { failed += {owner[stmt]} } else if !ok { strayFailed = true }
	}
	on StmtQueryRow(stmt, _) (row) if !(stmt in owner && owner[stmt] in ended) { if stmt in owner { owner[row] = owner[stmt] } }
	on TxRollback(tx) (_) { ended += {tx} }
	on TxCommit(tx) (_, _) if !(tx in failed) && (!strayFailed || tx in begun) { ended += {tx} }
}
*/
