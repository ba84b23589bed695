package decimal

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func asWritten(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', -1, 64))
	return r
}

// nearDecimal is a short decimal, a neighbour of one, or any float.
func nearDecimal(random *rand.Rand) float64 {
	v := float64(random.IntN(100_000)) / math.Pow10(random.IntN(8))
	return []float64{v, math.Nextafter(v, 1e9), math.Nextafter(v, 0), v * random.Float64()}[random.IntN(4)]
}

func TestFloorAgreesWithFractions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		v, places := nearDecimal(random), random.IntN(17)-3
		scaled := asWritten(v)
		scaled.Mul(scaled, asWritten(math.Pow10(places)))
		want := new(big.Int).Quo(scaled.Num(), scaled.Denom()).Int64()
		if got, exact := Floor(places)(v); got != want || exact != scaled.IsInt() {
			t.Fatalf("%v at %d places: got %d, %v, want %d, %v", v, places, got, exact, want, scaled.IsInt())
		}
	}
	if got, _ := Floor(3)(1e300); got != math.MaxInt64 {
		t.Errorf("past int64: got %d", got)
	}
}

func TestSumAgreesWithFractions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		var sum Sum
		want := new(big.Rat)
		for range random.IntN(5) {
			v := nearDecimal(random)
			sum.Add(v)
			want.Add(want, asWritten(v))
		}
		nearest, _ := want.Float64()
		if sum.Float() != nearest || sum.Compare(nearest) != want.Cmp(asWritten(nearest)) {
			t.Fatalf("got %v, which compares as %d, for %v", sum.Float(), sum.Compare(nearest), want)
		}
	}
}

func TestWithoutNoise(t *testing.T) {
	for v, want := range map[float64]float64{
		0.30000000000000004: 0.3, 57.599999999999994: 57.6, 0.9999999999999999: 1, 3.3000000000000003e-7: 3.3e-7, 99999999999.90001: 99999999999.9,
		1.0 / 3: 1.0 / 3, 0.300000000000004: 0.300000000000004, 1<<52 + 1: 1<<52 + 1, 0: 0, 5e-324: 5e-324,
	} {
		if got := WithoutNoise(v); got != want {
			t.Errorf("%v: got %v, want %v", v, got, want)
		}
	}
}
