// Package grpc holds the externs of the pack for gRPC.
package grpc

import (
	_ "context"
	_ "io"

	_ "google.golang.org/grpc"
	_ "google.golang.org/grpc/codes"
	_ "google.golang.org/grpc/health/grpc_health_v1"
	_ "google.golang.org/grpc/reflection/grpc_reflection_v1"
	_ "google.golang.org/grpc/status"
)

/*igloo
extern func (cc grpc.ClientConnInterface) Invoke(ctx context.Context, method string, request, reply any, opts ...grpc.CallOption) (err error)
	performs igloo.GRPCCall(cc, method, request) (igloo.statusCode(err), err == nil)
	ensures igloo.statusCode(err) >= 0
	modifies reply, opts

extern func (cc grpc.ClientConnInterface) NewStream(ctx context.Context, desc *grpc.StreamDesc, method string, opts ...grpc.CallOption) (stream grpc.ClientStream, err error)
	performs igloo.GRPCOpen(cc, method, nil) (stream, err == nil)
	ensures err == nil ==> stream != nil
	modifies opts

extern func status.Code(err error) (code codes.Code)
	ensures (igloo.statusCode(err) >= 0 ==> code == igloo.statusCode(err)) && (err == nil ==> code == codes.OK)
*/

// Every generated method gets the extern of one of these, with its own name.

/*igloo
extern func (c grpc_health_v1.HealthClient) Check(ctx context.Context, request *HealthCheckRequest, opts ...grpc.CallOption) (reply *HealthCheckResponse, err error)
	performs igloo.GRPCCall(c, grpc_health_v1.Health_Check_FullMethodName, request) (igloo.statusCode(err), err == nil)
	ensures igloo.statusCode(err) >= 0
	ensures err == nil ==> reply != nil
	modifies opts

extern func (c grpc_health_v1.HealthClient) Watch(ctx context.Context, request *HealthCheckRequest, opts ...grpc.CallOption) (stream grpc.ServerStreamingClient[HealthCheckResponse], err error)
	performs igloo.GRPCOpen(c, grpc_health_v1.Health_Watch_FullMethodName, request) (stream, err == nil)
	ensures err == nil ==> stream != nil
	modifies opts

extern func (c grpc_reflection_v1.ServerReflectionClient) ServerReflectionInfo(ctx context.Context, opts ...grpc.CallOption) (stream grpc.BidiStreamingClient[ServerReflectionRequest, ServerReflectionResponse], err error)
	performs igloo.GRPCOpen(c, grpc_reflection_v1.ServerReflection_ServerReflectionInfo_FullMethodName, nil) (stream, err == nil)
	ensures err == nil ==> stream != nil
	modifies opts
*/

/*igloo
extern func (s grpc.ClientStream) SendMsg(message any) (err error)
	performs igloo.GRPCSend(s, message) (err == nil)

extern func (s grpc.ClientStreamingClient[Req, Res]) Send(message *Req) (err error)
	performs igloo.GRPCSend(s, message) (err == nil)

extern func (s grpc.BidiStreamingClient[Req, Res]) Send(message *Req) (err error)
	performs igloo.GRPCSend(s, message) (err == nil)

extern func (s grpc.ClientStream) RecvMsg(message any) (err error)
	performs igloo.GRPCRecv(s) (err == nil, err == io.EOF)
	modifies message

extern func (s grpc.ServerStreamingClient[Res]) Recv() (message *Res, err error)
	performs igloo.GRPCRecv(s) (err == nil, err == io.EOF)
	ensures err == nil ==> message != nil

extern func (s grpc.BidiStreamingClient[Req, Res]) Recv() (message *Res, err error)
	performs igloo.GRPCRecv(s) (err == nil, err == io.EOF)
	ensures err == nil ==> message != nil

extern func (s grpc.ClientStreamingClient[Req, Res]) CloseAndRecv() (message *Res, err error)
	performs igloo.GRPCRecv(s) (err == nil, err == io.EOF)
	ensures err == nil ==> message != nil
*/
