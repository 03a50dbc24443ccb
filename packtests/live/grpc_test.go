package live

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	pb "google.golang.org/grpc/interop/grpc_testing"
	"google.golang.org/grpc/reflection"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
)

// A service answers no call in time, and refuses each upload once it has read it.
type service struct {
	pb.UnimplementedTestServiceServer
	served chan bool
}

func (s *service) EmptyCall(ctx context.Context, _ *pb.Empty) (*pb.Empty, error) {
	s.served <- true
	<-ctx.Done()
	return nil, ctx.Err()
}

func (s *service) StreamingInputCall(stream pb.TestService_StreamingInputCallServer) error {
	stream.Recv()
	return status.Error(codes.ResourceExhausted, "full")
}

func TestGRPC(t *testing.T) {
	ctx, o := t.Context(), observe(t, "grpc")
	o.meanings["statusCode"] = func(args ...any) any {
		var withStatus interface{ GRPCStatus() *status.Status }
		if err, _ := args[0].(error); err == nil {
			return codes.OK
		} else if errors.As(err, &withStatus) {
			return withStatus.GRPCStatus().Code()
		}
		return codes.Unknown
	}

	var seen atomic.Value // the method of the latest call, as the server has it
	server := grpc.NewServer(
		grpc.UnaryInterceptor(func(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
			seen.Store(info.FullMethod)
			return handle(ctx, request)
		}),
		grpc.StreamInterceptor(func(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
			seen.Store(info.FullMethod)
			return handle(service, stream)
		}))
	tests := &service{served: make(chan bool)}
	pb.RegisterTestServiceServer(server, tests)
	healthpb.RegisterHealthServer(server, health.NewServer())
	reflection.Register(server)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	go server.Serve(listener)
	defer server.Stop()
	conn := must(grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy()))
	defer conn.Close()

	client, request := healthpb.NewHealthClient(conn), &healthpb.HealthCheckRequest{}
	s := o.call("grpc_health_v1.HealthClient.Check", client, ctx, request)
	s.is("GRPCCall", "client", client, "method", seen.Load(), "request", request, "code", codes.OK, "ok", true)
	s = o.call("grpc_health_v1.HealthClient.Check", client, ctx, &healthpb.HealthCheckRequest{Service: "none"}).is("GRPCCall", "code", codes.NotFound, "ok", false)
	for _, err := range []any{s.results[1], nil, io.EOF} {
		o.call("status.Code", status.Code, err)
	}

	impatient, giveUp := context.WithCancel(ctx)
	go func() {
		<-tests.served
		giveUp()
	}()
	s = o.call("grpc.ClientConnInterface.Invoke", conn, impatient, pb.TestService_EmptyCall_FullMethodName, &pb.Empty{}, &pb.Empty{})
	s.is("GRPCCall", "client", conn, "method", seen.Load(), "code", codes.Canceled, "ok", false) // it has failed, and was served

	s = o.call("grpc_health_v1.HealthClient.Watch", client, ctx, request)
	o.call("grpc.ServerStreamingClient.Recv", s.results[0]).is("GRPCRecv", "stream", s.values["stream"], "ok", true, "end", false)
	s.is("GRPCOpen", "client", client, "method", seen.Load(), "request", request, "ok", true)

	list := &reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_ListServices{}}
	s = o.call("grpc_reflection_v1.ServerReflectionClient.ServerReflectionInfo", reflectionpb.NewServerReflectionClient(conn), ctx)
	o.call("grpc.BidiStreamingClient.Send", s.results[0], list).is("GRPCSend", "stream", s.values["stream"], "message", list, "ok", true)
	o.call("grpc.BidiStreamingClient.Recv", s.results[0]).is("GRPCRecv", "ok", true)
	s.is("GRPCOpen", "method", seen.Load(), "request", nil, "ok", true)

	s = o.call("grpc.ClientConnInterface.NewStream", conn, ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, seen.Load())
	stream := result[grpc.ClientStream](s.is("GRPCOpen", "client", conn, "ok", true))
	o.call("grpc.ClientStream.SendMsg", stream, list).is("GRPCSend", "stream", stream, "ok", true)
	stream.CloseSend()
	o.call("grpc.ClientStream.RecvMsg", stream, &reflectionpb.ServerReflectionResponse{}).is("GRPCRecv", "stream", stream, "ok", true)
	o.call("grpc.ClientStream.RecvMsg", stream, &reflectionpb.ServerReflectionResponse{}).is("GRPCRecv", "ok", false, "end", true)

	upload := must(pb.NewTestServiceClient(conn).StreamingInputCall(ctx))
	o.call("grpc.ClientStreamingClient.Send", upload, &pb.StreamingInputCallRequest{}).is("GRPCSend", "ok", true)
	o.call("grpc.ClientStreamingClient.CloseAndRecv", upload).is("GRPCRecv", "ok", false, "end", false)
}
