// Package live holds each extern of a client's pack to what the real library does with a real server on loopback,
// when all goes well and when it does not. Without PostgreSQL, Redis or NATS, their tests skip.
package live
