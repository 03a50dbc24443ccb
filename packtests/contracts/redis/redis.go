// Package redis holds the externs of the pack for go-redis. Those of its interfaces hold for its clients too.
package redis

import (
	_ "context"
	_ "time"

	_ "github.com/redis/go-redis/v9"
)

/*igloo
func each(arg any) seq[any]
*/

/*igloo
extern func (c redis.StringCmdable) Get(ctx context.Context, key string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "get", {key}, {}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) GetDel(ctx context.Context, key string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "getdel", {key}, {}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) GetEx(ctx context.Context, key string, expiration time.Duration) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "getex", {key}, {expiration}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) GetSet(ctx context.Context, key string, value any) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "getset", {key}, {value}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) MGet(ctx context.Context, keys ...string) (cmd *SliceCmd)
	performs igloo.RedisCommand(c, "mget", seq(keys), {}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) Set(ctx context.Context, key string, value any, expiration time.Duration) (cmd *StatusCmd)
	performs igloo.RedisCommand(c, "set", {key}, {value, expiration}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) SetEx(ctx context.Context, key string, value any, expiration time.Duration) (cmd *StatusCmd)
	performs igloo.RedisCommand(c, "setex", {key}, {value, expiration}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) SetNX(ctx context.Context, key string, value any, expiration time.Duration) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "setnx", {key}, {value, expiration}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) SetXX(ctx context.Context, key string, value any, expiration time.Duration) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "setxx", {key}, {value, expiration}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) Incr(ctx context.Context, key string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "incr", {key}, {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) IncrBy(ctx context.Context, key string, value int64) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "incrby", {key}, {value}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) Decr(ctx context.Context, key string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "decr", {key}, {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StringCmdable) DecrBy(ctx context.Context, key string, decrement int64) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "decrby", {key}, {decrement}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (c redis.GenericCmdable) Del(ctx context.Context, keys ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "del", seq(keys), {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.Cmdable) Unlink(ctx context.Context, keys ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "unlink", seq(keys), {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) Exists(ctx context.Context, keys ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "exists", seq(keys), {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) Expire(ctx context.Context, key string, expiration time.Duration) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "expire", {key}, {expiration}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) PExpire(ctx context.Context, key string, expiration time.Duration) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "pexpire", {key}, {expiration}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) Persist(ctx context.Context, key string) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "persist", {key}, {}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) TTL(ctx context.Context, key string) (cmd *DurationCmd)
	performs igloo.RedisCommand(c, "ttl", {key}, {}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.GenericCmdable) Rename(ctx context.Context, key, newkey string) (cmd *StatusCmd)
	performs igloo.RedisCommand(c, "rename", {key, newkey}, {}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (c redis.HashCmdable) HGet(ctx context.Context, key, field string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "hget", {key}, {field}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HGetAll(ctx context.Context, key string) (cmd *MapStringStringCmd)
	performs igloo.RedisCommand(c, "hgetall", {key}, {}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HMGet(ctx context.Context, key string, fields ...string) (cmd *SliceCmd)
	performs igloo.RedisCommand(c, "hmget", {key}, each(fields[0])) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HSet(ctx context.Context, key string, values ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "hset", {key}, seq(values)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HSetNX(ctx context.Context, key, field string, value any) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "hsetnx", {key}, {field, value}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HDel(ctx context.Context, key string, fields ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "hdel", {key}, each(fields[0])) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HExists(ctx context.Context, key, field string) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "hexists", {key}, {field}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.HashCmdable) HIncrBy(ctx context.Context, key, field string, incr int64) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "hincrby", {key}, {field, incr}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (c redis.ListCmdable) LPush(ctx context.Context, key string, values ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "lpush", {key}, seq(values)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) RPush(ctx context.Context, key string, values ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "rpush", {key}, seq(values)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LPop(ctx context.Context, key string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "lpop", {key}, {}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) RPop(ctx context.Context, key string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "rpop", {key}, {}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) BLPop(ctx context.Context, timeout time.Duration, keys ...string) (cmd *StringSliceCmd)
	performs igloo.RedisCommand(c, "blpop", seq(keys), {timeout}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) BRPop(ctx context.Context, timeout time.Duration, keys ...string) (cmd *StringSliceCmd)
	performs igloo.RedisCommand(c, "brpop", seq(keys), {timeout}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LLen(ctx context.Context, key string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "llen", {key}, {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LRange(ctx context.Context, key string, start, stop int64) (cmd *StringSliceCmd)
	performs igloo.RedisCommand(c, "lrange", {key}, {start, stop}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LRem(ctx context.Context, key string, count int64, value any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "lrem", {key}, {count, value}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LTrim(ctx context.Context, key string, start, stop int64) (cmd *StatusCmd)
	performs igloo.RedisCommand(c, "ltrim", {key}, {start, stop}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ListCmdable) LMove(ctx context.Context, source, destination, srcpos, destpos string) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "lmove", {source, destination}, {srcpos, destpos}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (c redis.SetCmdable) SAdd(ctx context.Context, key string, members ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "sadd", {key}, seq(members)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SetCmdable) SRem(ctx context.Context, key string, members ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "srem", {key}, seq(members)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SetCmdable) SIsMember(ctx context.Context, key string, member any) (cmd *BoolCmd)
	performs igloo.RedisCommand(c, "sismember", {key}, {member}) (cmd.val ? 1 : 0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SetCmdable) SMembers(ctx context.Context, key string) (cmd *StringSliceCmd)
	performs igloo.RedisCommand(c, "smembers", {key}, {}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SetCmdable) SCard(ctx context.Context, key string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "scard", {key}, {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SortedSetCmdable) ZAdd(ctx context.Context, key string, members ...Z) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "zadd", {key}, each(members[0])) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SortedSetCmdable) ZRem(ctx context.Context, key string, members ...any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "zrem", {key}, seq(members)) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SortedSetCmdable) ZScore(ctx context.Context, key, member string) (cmd *FloatCmd)
	performs igloo.RedisCommand(c, "zscore", {key}, {member}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SortedSetCmdable) ZRange(ctx context.Context, key string, start, stop int64) (cmd *StringSliceCmd)
	performs igloo.RedisCommand(c, "zrange", {key}, {start, stop}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.SortedSetCmdable) ZCard(ctx context.Context, key string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "zcard", {key}, {}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (c redis.StreamCmdable) XAdd(ctx context.Context, a *XAddArgs) (cmd *StringCmd)
	performs igloo.RedisCommand(c, "xadd", {a.Stream}, {a.ID, a.Values}) (0, cmd.val, cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StreamCmdable) XAck(ctx context.Context, stream, group string, ids ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "xack", {stream}, {group} + each(ids[0])) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StreamCmdable) XReadGroup(ctx context.Context, a *XReadGroupArgs) (cmd *XStreamSliceCmd)
	performs igloo.RedisCommand(c, "xreadgroup", seq(a.Streams)[:len(a.Streams)/2], {a.Group, a.Consumer}) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.StreamCmdable) XDel(ctx context.Context, stream string, ids ...string) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "xdel", {stream}, each(ids[0])) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.PubSubCmdable) Publish(ctx context.Context, channel string, message any) (cmd *IntCmd)
	performs igloo.RedisCommand(c, "publish", {}, {channel, message}) (cmd.val, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ScriptingFunctionsCmdable) Eval(ctx context.Context, script string, keys []string, args ...any) (cmd *Cmd)
	performs igloo.RedisCommand(c, "eval", seq(keys), {script} + seq(args)) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (c redis.ScriptingFunctionsCmdable) EvalSha(ctx context.Context, sha1 string, keys []string, args ...any) (cmd *Cmd)
	performs igloo.RedisCommand(c, "evalsha", seq(keys), {sha1} + seq(args)) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil
*/

/*igloo
extern func (s *redis.Script) Run(ctx context.Context, c Scripter, keys []string, args ...any) (cmd *Cmd)
	performs igloo.RedisCommand(c, "eval", seq(keys), {s} + seq(args)) (0, "", cmd.err == nil, cmd.err == redis.Nil)
	ensures cmd != nil

extern func (p redis.Pipeliner) Exec(ctx context.Context) (cmds []Cmder, err error)
	performs igloo.RedisExec(p) (err == nil)
*/

// A command's reply and its error are in the value that it returns.

/*igloo
extern func (cmd *redis.baseCmd) Err() (err error)
	ensures err == cmd.err

extern func (cmd *redis.StringCmd) Val() (v string)
	ensures v == cmd.val

extern func (cmd *redis.StringCmd) Result() (v string, err error)
	ensures v == cmd.val && err == cmd.err

extern func (cmd *redis.StatusCmd) Val() (v string)
	ensures v == cmd.val

extern func (cmd *redis.StatusCmd) Result() (v string, err error)
	ensures v == cmd.val && err == cmd.err

extern func (cmd *redis.IntCmd) Val() (v int64)
	ensures v == cmd.val

extern func (cmd *redis.IntCmd) Result() (v int64, err error)
	ensures v == cmd.val && err == cmd.err

extern func (cmd *redis.BoolCmd) Val() (v bool)
	ensures v == cmd.val

extern func (cmd *redis.BoolCmd) Result() (v bool, err error)
	ensures v == cmd.val && err == cmd.err

extern func (cmd *redis.Cmd) Result() (v any, err error)
	ensures err == cmd.err

extern func (cmd *redis.SliceCmd) Result() (v []any, err error)
	ensures err == cmd.err

extern func (cmd *redis.StringSliceCmd) Result() (v []string, err error)
	ensures err == cmd.err

extern func (cmd *redis.MapStringStringCmd) Result() (v map[string]string, err error)
	ensures err == cmd.err

extern func (cmd *redis.FloatCmd) Result() (v float64, err error)
	ensures err == cmd.err

extern func (cmd *redis.DurationCmd) Result() (v time.Duration, err error)
	ensures err == cmd.err

extern func (cmd *redis.XStreamSliceCmd) Result() (v []XStream, err error)
	ensures err == cmd.err

extern func (cmd *redis.StringCmd) Bytes() (v []byte, err error)
	ensures err == cmd.err

extern func (cmd *redis.StringCmd) Int() (v int, err error)
	ensures cmd.err != nil ==> err == cmd.err

extern func (cmd *redis.StringCmd) Int64() (v int64, err error)
	ensures cmd.err != nil ==> err == cmd.err

extern func (cmd *redis.Cmd) Int() (v int, err error)
	ensures cmd.err != nil ==> err == cmd.err

extern func (cmd *redis.Cmd) Int64() (v int64, err error)
	ensures cmd.err != nil ==> err == cmd.err

extern func (cmd *redis.StringCmd) Scan(dest any) (err error)
	ensures cmd.err != nil ==> err == cmd.err
	modifies dest

extern func (cmd *redis.SliceCmd) Scan(dest any) (err error)
	ensures cmd.err != nil ==> err == cmd.err
	modifies dest

extern func (cmd *redis.MapStringStringCmd) Scan(dest any) (err error)
	ensures cmd.err != nil ==> err == cmd.err
	modifies dest
*/
