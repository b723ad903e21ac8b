package problem

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func wide(v float64) *big.Float        { return new(big.Float).SetPrec(3000).SetFloat64(v) }
func plus(a, b *big.Float) *big.Float  { return wide(0).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return wide(0).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return wide(0).Mul(a, b) }
func over(a, b *big.Float) *big.Float  { return wide(0).Quo(a, b) }

// wideAtan halves the angle until Taylor's series is short.
func wideAtan(x *big.Float) *big.Float {
	const halvings = 24
	for range halvings {
		x = over(x, plus(wide(1), wide(0).Sqrt(plus(wide(1), times(x, x)))))
	}
	sum, power, square := wide(0), x, times(x, x)
	for n := 1.0; n < 110; n += 2 {
		sum, power = plus(sum, over(power, wide(n))), times(power, wide(0).Neg(square))
	}
	return times(sum, wide(1<<halvings))
}

func wideIntegral(a, b, source Coordinates, standoff float64) float64 {
	length, foot, distance := wide(0), wide(0), times(wide(standoff), wide(standoff))
	for i := range a {
		along, toSource := minus(wide(b[i]), wide(a[i])), minus(wide(source[i]), wide(a[i]))
		length = plus(length, times(along, along))
		foot = plus(foot, times(along, toSource))
		distance = plus(distance, times(toSource, toSource))
	}
	if length.Sign() == 0 {
		return 0
	}
	foot = over(foot, length.Sqrt(length))
	height := wide(0).Sqrt(minus(distance, times(foot, foot)))
	integral, _ := over(plus(wideAtan(over(minus(length, foot), height)), wideAtan(over(foot, height))), height).Float64()
	return integral
}

func TestDoseIntegralKeepsItsDigitsOverTheWholeRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	magnitude := func() float64 { return math.Pow(10, 58*random.Float64()-29) }
	for round := range 1500 {
		size, standoff, offset := magnitude(), magnitude(), float64(round%2)*magnitude()
		switch round % 10 {
		case 0:
			size = 1e-180
		case 1, 2, 3, 4:
			standoff = max(size*math.Pow(10, -16*random.Float64()), 1e-30)
		}
		// The source is at an end, on the way, in line beyond it, or a little to the side of these.
		share := []float64{0, 1, random.Float64(), 1 + 1e-9, 1e-9, -1e3 * random.Float64(), 3}[round%7]
		aside := []float64{0, 0, size * math.Pow(10, -18*random.Float64())}[round%3]
		var a, b, source Coordinates
		for axis := range 2 + round/7%2 {
			a, b = append(a, offset+size*random.Float64()), append(b, offset+size*random.Float64())
			source = append(source, (1-share)*a[axis]+share*b[axis]+aside*random.NormFloat64())
		}
		if got, want := inverseSquareIntegral(a, b, source, standoff),
			wideIntegral(a, b, source, standoff); !(math.Abs(got-want) <= 1e-11*want) {
			t.Errorf("from %v to %v past %v at %v: got %v, want %v", a, b, source, standoff, got, want)
		}
	}
}
