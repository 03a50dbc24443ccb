package main

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Metrics counts and times the deliveries.
type Metrics struct {
	deliveries *prometheus.CounterVec
	seconds    prometheus.Histogram
}

// NewMetrics registers the metrics.
func NewMetrics(registry prometheus.Registerer) *Metrics {
	factory := promauto.With(registry)
	return &Metrics{
		deliveries: factory.NewCounterVec(prometheus.CounterOpts{Name: "orders_deliveries_total", Help: "Deliveries, by outcome."}, []string{"outcome"}),
		seconds:    factory.NewHistogram(prometheus.HistogramOpts{Name: "orders_booking_seconds", Help: "How long a transaction takes."}),
	}
}

// Observe records one delivery.
func (m *Metrics) Observe(outcome Outcome, took time.Duration) {
	m.deliveries.WithLabelValues(string(outcome)).Inc()
	m.seconds.Observe(took.Seconds())
}
