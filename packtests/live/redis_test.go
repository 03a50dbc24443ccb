package live

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/iglooverify/iglooverify/internal/testing/servers"
)

// A command is a method with its arguments, and what the operation's args must then be.
type command struct {
	method      string
	given, args []any
}

func commands(sha string) []command {
	const ttl = time.Minute
	list := func(values ...any) []any { return values }
	return []command{
		{"Set", list("a", "1", ttl), list("1", ttl)}, {"SetEx", list("b", 2, ttl), list(2, ttl)}, {"SetNX", list("c", 3, ttl), list(3, ttl)},
		{"SetXX", list("c", 4, ttl), list(4, ttl)}, {"Get", list("a"), nil}, {"GetEx", list("a", ttl), list(ttl)}, {"GetSet", list("a", 5), list(5)},
		{"MGet", list("a", "b"), nil}, {"Incr", list("a"), nil}, {"IncrBy", list("a", 2), list(2)}, {"Decr", list("a"), nil}, {"DecrBy", list("a", 2), list(2)},
		{"Exists", list("a", "b"), nil}, {"Expire", list("a", ttl), list(ttl)}, {"PExpire", list("a", ttl), list(ttl)}, {"TTL", list("a"), nil},
		{"Persist", list("a"), nil}, {"Rename", list("a", "d"), nil}, {"GetDel", list("d"), nil}, {"Del", list("a", "b"), nil}, {"Unlink", list("b", "c"), nil},

		{"HSet", list("h", "f", 1), list("f", 1)}, {"HSetNX", list("h", "g", 2), list("g", 2)}, {"HGet", list("h", "f"), list("f")}, {"HGetAll", list("h"), nil},
		{"HMGet", list("h", "f", "g"), list("f", "g")}, {"HExists", list("h", "f"), list("f")}, {"HIncrBy", list("h", "f", 2), list("f", 2)}, {"HDel", list("h", "f"), list("f")},

		{"LPush", list("l", 1, 2, 3, 4), list(1, 2, 3, 4)}, {"RPush", list("l", 5, 6, 7), list(5, 6, 7)}, {"LPop", list("l"), nil}, {"RPop", list("l"), nil},
		{"BLPop", list(ttl, "m", "l"), list(ttl)}, {"BRPop", list(ttl, "m", "l"), list(ttl)}, {"LLen", list("l"), nil}, {"LRange", list("l", 0, 1), list(0, 1)},
		{"LRem", list("l", 1, 2), list(1, 2)}, {"LTrim", list("l", 0, 5), list(0, 5)}, {"LMove", list("l", "m", "LEFT", "RIGHT"), list("LEFT", "RIGHT")},

		{"SAdd", list("s", 1, 2), list(1, 2)}, {"SRem", list("s", 1), list(1)}, {"SIsMember", list("s", 2), list(2)}, {"SMembers", list("s"), nil}, {"SCard", list("s"), nil},
		{"ZAdd", list("z", redis.Z{Member: "x"}), list(redis.Z{Member: "x"})}, {"ZScore", list("z", "x"), list("x")}, {"ZRange", list("z", 0, 1), list(0, 1)},
		{"ZCard", list("z"), nil}, {"ZRem", list("z", "x"), list("x")},

		{"XAdd", list(&redis.XAddArgs{Stream: "x", ID: "1-1", Values: []any{"f", 1}}), list("1-1", []any{"f", 1})},
		{"XReadGroup", list(&redis.XReadGroupArgs{Group: "g", Consumer: "c", Streams: []string{"x", ">"}}), list("g", "c")},
		{"XAck", list("x", "g", "1-1"), list("g", "1-1")}, {"XDel", list("x", "1-1"), list("1-1")}, {"Publish", list("news", "hello"), list("news", "hello")},
		{"Eval", list("return 1", []string{"a", "b"}, 7), list("return 1", 7)}, {"EvalSha", list(sha, []string{"a"}, 7), list(sha, 7)},
	}
}

func TestRedis(t *testing.T) {
	ctx, address := t.Context(), servers.Redis(t)
	o, proxy := observe(t, "redis"), servers.NewProxy(t, address)
	o.meanings["github.com/redis/go-redis/v9/internal/proto.RedisError"] = func(args ...any) any {
		return reflect.ValueOf(args[0]).Convert(reflect.TypeOf(redis.Nil)).Interface()
	}
	connect := func(address string, retries int) *redis.Client {
		client := redis.NewClient(&redis.Options{Addr: address, MaxRetries: retries})
		t.Cleanup(func() { client.Close() })
		return client
	}
	client, closed := connect(address, 0), connect(address, 0)
	closed.Close()
	must(client.XGroupCreateMkStream(ctx, "x", "g", "0").Result())

	for _, c := range commands(must(client.ScriptLoad(ctx, "return 1").Result())) {
		name := o.commandNamed(c.method)
		s := o.call(name, append([]any{client, ctx}, c.given...)...).is("RedisCommand", "client", client, "name", strings.ToLower(c.method), "args", c.args, "ok", true)
		keys, _ := client.CommandGetKeys(ctx, result[redis.Cmder](s).Args()...).Result() // it fails where there are none
		o.check("the keys of "+c.method+", as the server finds them", s.values["keys"], keys)
		o.readReply(s)
		o.readReply(o.call(name, append([]any{closed, ctx}, c.given...)...).is("RedisCommand", "ok", false, "missing", false))
	}

	get, setNX, incr := o.commandNamed("Get"), o.commandNamed("SetNX"), o.commandNamed("Incr")
	o.readReply(o.call(get, client, ctx, "lock").is("RedisCommand", "ok", false, "missing", true))
	o.call(setNX, client, ctx, "lock", "mine", 0).is("RedisCommand", "n", 1, "ok", true)
	o.call(setNX, client, ctx, "lock", "yours", 0).is("RedisCommand", "n", 0, "ok", true)
	o.call(get, client, ctx, "lock").is("RedisCommand", "text", "mine", "ok", true)
	script := redis.NewScript("return 2")
	o.call("redis.Script.Run", script, ctx, client, []string{"a"}, 7).is("RedisCommand", "client", client, "name", "eval", "keys", []any{"a"}, "args", []any{script, 7}, "ok", true)

	proxy.LoseReply("incr")
	o.call(incr, connect(proxy.Address, -1), ctx, "count").is("RedisCommand", "ok", false)
	o.check("a command whose reply was lost has counted", client.Get(ctx, "count").Val(), "1")
	proxy.LoseReply("incr")
	o.call(incr, connect(proxy.Address, 0), ctx, "count").is("RedisCommand", "n", 3, "ok", true) // the client has sent it twice

	pipe := client.Pipeline()
	counted, wrong := pipe.Incr(ctx, "count"), pipe.Incr(ctx, "lock")
	o.check("a queued command", []any{counted.Err(), wrong.Err(), client.Get(ctx, "count").Val()}, []any{nil, nil, "3"})
	o.call("redis.Pipeliner.Exec", pipe, ctx).is("RedisExec", "pipeline", pipe, "ok", false)
	o.check("the rest of a failed pipeline has counted", client.Get(ctx, "count").Val(), "4")
	pipe.Incr(ctx, "count")
	o.call("redis.Pipeliner.Exec", pipe, ctx).is("RedisExec", "ok", true)
}

func (o *observer) commandNamed(method string) string {
	for name := range o.externs {
		if strings.HasSuffix(name, "Cmdable."+method) {
			return name
		}
	}
	return method
}

// readReply calls each accessor that the pack describes on a command's result.
func (o *observer) readReply(s *step) {
	cmd := s.results[0]
	o.call("redis.baseCmd.Err", cmd)
	for name := range o.externs {
		if strings.HasPrefix(name, "redis."+reflect.TypeOf(cmd).Elem().Name()+".") {
			o.call(name, cmd, new(struct{}))
		}
	}
}
