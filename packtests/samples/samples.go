// Package samples makes arguments for the probe, of the types that no constructor of their own library returns.
package samples

import (
	"io"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/metric"
	metricnoop "go.opentelemetry.io/otel/metric/noop"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// Message returns a generated message.
func Message(value []byte) proto.Message { return wrapperspb.Bytes(value) }

// Zap returns a logger that encodes each message.
func Zap(w io.Writer) *zap.Logger {
	return zap.New(zapcore.NewCore(zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig()), zapcore.AddSync(w), zap.DebugLevel))
}

// Tracer returns a tracer of the SDK that exports nothing.
func Tracer(name string) trace.Tracer { return sdktrace.NewTracerProvider().Tracer(name) }

// Meter returns a meter that records nothing.
func Meter() metric.Meter { return metricnoop.Meter{} }

// Summary returns a summary that works out quantiles.
func Summary() prometheus.Summary {
	return prometheus.NewSummary(prometheus.SummaryOpts{Name: "sample", Objectives: map[float64]float64{0.5: 0.05}})
}
