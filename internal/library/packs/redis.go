package packs

import "github.com/iglooverify/iglooverify/internal/lang/spec"

const (
	redisPath = "github.com/redis/go-redis/v9"

	redisCommands = "RedisCommand RedisQueue RedisExec"
)

var redis = Pack{
	Name:   "redis",
	Tested: []Release{{redisPath, "v9.24.1"}},
	Client: &Client{
		Typed:        typed("redis"),
		QueueMethods: []string{"Exec", "Discard"},
		Queued:       map[spec.Name]spec.Name{operation("RedisCommand"): operation("RedisQueue")},
		Assumes: []Assumption{
			assume(assumedOfBuffers, "RedisQueue"),
			assumeAt("the bytes that a reply of Redis lends are not written, since they are those of its string", redisPath, "StringCmd.Bytes StringCmd.Scan"),
		},
		Rules: []Rule{
			detour(redisCommands, redisPath, `*Cmdable.* cmdable.* Scripter.* *Client.* Ring.* Conn.* Tx.* Pipeliner.* AutoPipeliner.* Script.*
				ScanIterator.* *Builder.*`),
			// These only queue, or give a client that does.
			detour(redisCommands, redisPath, `Pipeliner.Exec Pipeliner.Process Pipeliner.BatchProcess Pipeliner.Discard Pipeliner.Cmds
				UniversalClient.AutoPipeline UniversalClient.AutoPipelineWithOptions UniversalClient.AsyncAutoPipeline UniversalClient.AsyncAutoPipelineWithOptions`),

			rule(PlainIO, redisPath, "New* Parse* Cmdable.Ping UniversalClient.*Subscribe UniversalClient.AddHook"),

			rule(Unobserved, redisPath, `Cmdable.Pipeline Cmdable.TxPipeline Pipeliner.Len UniversalClient.Close UniversalClient.PoolStats
				Client.Options baseClient.Close baseClient.String Tx.Close PubSub.Close NewScript Script.Hash Is*Error HasErrorPrefix
				Cmd.* *Cmd.Val *Cmd.Result *Cmd.String *Cmd.Bool *Cmd.Time *Cmd.Float* *Cmd.Int* *Cmd.Uint* *Cmd.Name *Cmd.FullName Cmder.Err Cmder.Name Cmder.String`),
			rule(PlainIO, redisPath, "Cmd.Set*"),
		},
	},
}
