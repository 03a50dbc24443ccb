package packs

const (
	pgxPath     = "github.com/jackc/pgx/v5"
	pgconnPath  = pgxPath + "/pgconn"
	pgxpoolPath = pgxPath + "/pgxpool"

	statements = "DBExec DBQuery DBQueryRow TxBegin TxExec TxQuery TxQueryRow TxCommit TxRollback TxSavepoint TableCopy BatchSend"

	assumedOfAliases = "no specification relies on a pool's connection being another than the pgx.Conn inside it"
)

var pgxAssumptions = []Assumption{
	assume("no statement is prepared under a name that a specification takes for the text of another", "DBExec DBQuery DBQueryRow TxExec TxQuery TxQueryRow BatchSend"),
	assumeAt(assumedOfAliases, pgxpoolPath, "Conn.Conn Conn.Hijack"),
	assumeAt(assumedOfAliases, pgxPath, "Tx.Conn"),
}

var pgx = Pack{
	Name:   "pgx",
	Tested: []Release{{pgxPath, "v5.14.1"}},
	Client: &Client{Typed: typed("pgx"), Assumes: pgxAssumptions, Rewriters: []string{"RewriteQuery"}, Rules: []Rule{
		detour(statements, pgxPath, "Conn.* Tx.* BatchResults.* LargeObjects.* LargeObject.*"),
		detour(statements, pgxPath, "Conn.SendBatch Conn.CopyFrom Tx.SendBatch Tx.CopyFrom Tx.Begin Rows.Conn"),
		detour(statements, pgxpoolPath, "Pool.* Conn.* Pool.SendBatch Pool.CopyFrom Conn.SendBatch Conn.CopyFrom"),
		detour(statements, pgconnPath, "PgConn.* PgConn.Conn PgConn.Frontend PgConn.Hijack Pipeline.*"),
		detour("RowNext RowScan RowErr", pgxPath, "CollectRows AppendRows CollectOneRow CollectExactlyOneRow"),

		rule(PlainIO, pgxPath, `Connect* ParseConfig* Conn.Ping Conn.Prepare Conn.Deallocate* Conn.WaitForNotification Conn.LoadType*
			Tx.Prepare BatchResults.Exec BatchResults.Query BatchResults.QueryRow`),
		rule(PlainIO, pgxpoolPath, "New* ParseConfig Pool.Ping Pool.Acquire Pool.AcquireAllIdle Conn.Ping"),
		rule(PlainIO, pgconnPath, "Connect* PgConn.Ping PgConn.CheckConn PgConn.CancelRequest PgConn.WaitForNotification ValidateConnect*"),
		rule(PlainIO, pgxPath+"/stdlib", "*"), // the operations are those of database/sql, above this driver

		rule(Unobserved, pgxPath, `Conn.Close Conn.IsClosed Conn.Config Conn.TypeMap Rows.Close Rows.Err Rows.CommandTag Rows.FieldDescriptions
			Rows.TypeMap CollectableRow.* QueuedQuery.*`),
		rule(Unobserved, pgxpoolPath, "Pool.Close Pool.Reset Pool.Stat Pool.Config Conn.Release Conn.Conn Stat.*"),

		rule(Composite, pgxPath, "BeginFunc BeginTxFunc beginFuncExec ForEachRow Batch.*"),
	}},
}
