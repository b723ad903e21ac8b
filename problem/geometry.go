package problem

import (
	"math"

	"github.com/bnsolve/bnsolve/problem/internal/walls"
)

// Products are wrapped in float64() throughout this package. That forbids fused
// multiply-add, so that every machine gets the same bits.

// EarthRadius is that of Haversine's sphere, in kilometres: the mean radius of the WGS 84 ellipsoid.
const EarthRadius = 6371.0088

// between returns the length of the way from a to b.
func (m *Model) between(metric Metric, a, b Coordinates) float64 {
	total := 0.0
	switch {
	case m.plan != nil:
		return walls.Length(m.plan.Way(a, b))
	case metric == Haversine:
		return greatCircle(a, b)
	case metric == Manhattan:
		for i, v := range a {
			total += math.Abs(v - b[i])
		}
	case metric == Chebyshev:
		for i, v := range a {
			total = max(total, math.Abs(v-b[i]))
		}
	default:
		total = math.Sqrt(squaredDistance(a, b))
	}
	return total
}

func squaredDistance(a, b Coordinates) float64 {
	total := 0.0
	for i, v := range a {
		total += float64((v - b[i]) * (v - b[i]))
	}
	return total
}

func greatCircle(a, b Coordinates) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((a[0]-b[0])*radians/2), math.Sin(math.Remainder(a[1]-b[1], 360)*radians/2)
	haversine := float64(north*north) + float64(east*east*(math.Cos(a[0]*radians)*math.Cos(b[0]*radians)))
	return 2 * EarthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}

// mean takes, on the globe, each longitude as the one nearest to the first point's. So the date line parts no task.
func mean(points []Coordinates, onGlobe bool) Coordinates {
	center := make(Coordinates, len(points[0]))
	for axis := range center {
		for _, at := range points {
			center[axis] += at[axis]
			if onGlobe && axis == 1 {
				center[axis] -= 360 * math.Round((at[axis]-points[0][axis])/360)
			}
		}
		center[axis] /= float64(len(points))
	}
	if onGlobe && math.Abs(center[1]) > 360 {
		center[1] = math.Remainder(center[1], 360)
	}
	return center
}

// checkMetrics takes the metrics that the model reads.
func (c *checker) checkMetrics(metrics ...Metric) error {
	for _, metric := range metrics {
		switch {
		case len(c.Obstacles) > 0 && metric != Euclidean:
			return errorAt("obstacles", "the way round them is Euclidean, but a metric is %q", metric)
		case (metric == Haversine) != (metrics[0] == Haversine):
			return errorAt("cost.job_metric", "one metric is %q and the other %q: coordinates are either degrees or not",
				metrics[0], metric)
		}
	}
	return nil
}
