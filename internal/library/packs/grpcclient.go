package packs

import (
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

var grpcClient = Client{
	Typed:     typed("grpc"),
	Generated: generatedRPCs,
	Assumes: []Assumption{
		assume(assumedOfBuffers, "GRPCSend"),
		assumeAt("the logger that gRPC is given does no more than log", grpcPath+"/grpclog", "SetLogger*"),
	},
	Rules: []Rule{
		detour("GRPCCall", grpcPath, "ClientConnInterface.NewStream NewClientStream"), // a stream can call a unary method
		detour("GRPCOpen GRPCSend GRPCRecv", grpcPath, "NewClientStream"),
		rule(PlainIO, grpcPath, "Dial* ClientStream.Header"),
		rule(Unobserved, grpcPath, "NewClient With* ClientConn.Close ClientConn.Target ClientConn.GetState ClientStream.CloseSend ClientStream.Context ClientStream.Trailer"),
		rule(Composite, grpcPath, "Invoke"),

		// These hold no handle, and a proof may need their source: a status that is not OK is an error.
		rule(Composite, grpcStatus, "*"),
		rule(Composite, grpcPath+"/internal/status", "* *.*"),
		rule(Composite, grpcPath+"/metadata", "* *.*"),
	},
}

// The externs of these methods, which come with gRPC, stand for all generated ones of their shape.
const (
	unaryRPC        = "(" + grpcPath + "/health/grpc_health_v1.HealthClient).Check"
	serverStreamRPC = "(" + grpcPath + "/health/grpc_health_v1.HealthClient).Watch"
	clientStreamRPC = "(" + grpcPath + "/reflection/grpc_reflection_v1.ServerReflectionClient).ServerReflectionInfo"
)

// generatedRPCs returns the externs of the clients that protoc-gen-go-grpc has written in a package.
// One is known by its constructor, and each of its methods by the constant that holds the full name.
func generatedRPCs(typed *Typed, pkg *types.Package) map[string]*spec.Contract {
	externs := map[string]*spec.Contract{}
	for _, name := range pkg.Scope().Names() {
		service := strings.TrimSuffix(strings.TrimPrefix(name, "New"), "Client")
		if service == "" || name != "New"+service+"Client" {
			continue
		}
		maker, isFunc := pkg.Scope().Lookup(name).Type().(*types.Signature)
		if !isFunc || maker.Params().Len() != 1 || maker.Params().At(0).Type().String() != grpcPath+".ClientConnInterface" || maker.Results().Len() != 1 {
			continue
		}
		if iface, ok := maker.Results().At(0).Type().Underlying().(*types.Interface); ok {
			addRPCs(externs, typed, pkg, service, iface)
		}
	}
	return externs
}

func addRPCs(externs map[string]*spec.Contract, typed *Typed, pkg *types.Package, service string, iface *types.Interface) {
	for method := range iface.ExplicitMethods() {
		fullName, ok := pkg.Scope().Lookup(service + "_" + method.Name() + "_FullMethodName").(*types.Const)
		shape := shapeOf(method.Signature())
		if !ok || shape == "" || fullName.Val().Kind() != constant.String {
			continue
		}
		extern := *typed.Externs[shape]
		extern.Performs = new(*extern.Performs)
		extern.Performs.Outputs = slices.Clone(extern.Performs.Outputs)
		extern.Performs.Outputs[1] = new(*extern.Performs.Outputs[1])
		extern.Performs.Outputs[1].Name = constant.StringVal(fullName.Val())
		externs[method.FullName()] = &extern
		externs["(*"+pkg.Path()+"."+strings.ToLower(service[:1])+service[1:]+"Client)."+method.Name()] = &extern
	}
}

func shapeOf(method *types.Signature) string {
	switch {
	case method.Results().Len() != 2 || !method.Variadic() || method.Params().Len() < 2 || method.Params().Len() > 3:
		return ""
	case method.Params().Len() == 2:
		return clientStreamRPC
	case types.IsInterface(method.Results().At(0).Type()):
		return serverStreamRPC
	}
	return unaryRPC
}
