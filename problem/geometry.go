package problem

import "math"

// Products are wrapped in float64() throughout this package. That forbids fused
// multiply-add, so that every machine gets the same bits.

func (metric Metric) between(a, b Coordinates) float64 {
	total := 0.0
	switch metric {
	case Manhattan:
		for i, v := range a {
			total += math.Abs(v - b[i])
		}
	case Chebyshev:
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

// inverseSquareIntegral integrates 1 / (|p − source|² + standoff²) along the segment from a to b.
//
// With t the length along the segment, foot the t nearest to the source and
// height² = distance from the line² + standoff², the integral is
// (atan((length − foot)/height) + atan(foot/height)) / height. One atan2 gives
// that sum without the cancellation that a far source in line would cause.
func inverseSquareIntegral(a, b, source Coordinates, standoff float64) float64 {
	length := math.Sqrt(squaredDistance(a, b))
	if length == 0 {
		return 0
	}
	foot := 0.0
	for i, v := range a {
		foot += float64((source[i] - v) * (b[i] - v))
	}
	foot /= length
	squaredHeight, share := float64(standoff*standoff), foot/length
	for i, v := range a {
		off := source[i] - v - float64(share*(b[i]-v))
		squaredHeight += float64(off * off)
	}
	height := math.Sqrt(squaredHeight)
	return math.Atan2(length*height, squaredHeight-float64(foot*(length-foot))) / height
}
