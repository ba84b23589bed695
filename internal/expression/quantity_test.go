package expression

import (
	"strconv"
	"testing"

	"k8s.io/apimachinery/pkg/api/resource"
)

func TestQuantitiesAreThoseOfKubernetes(t *testing.T) {
	for _, number := range []string{"0", "1", "512", "0.94", "+1.5", "-2", ".5", "5."} {
		for _, suffix := range []string{"", "u", "m", "k", "M", "G", "T", "P", "E", "Ki", "Mi", "Gi", "Ti", "e3", "E-2"} {
			quantity := resource.MustParse(number + suffix)
			want, _ := strconv.ParseFloat(quantity.AsDec().String(), 64)
			if got, err := parseQuantity(number + suffix); got != want || err != nil {
				t.Errorf("%s%s: got %v, %v, want %v", number, suffix, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "Mi", "1K", "1MB", "1mi", "1 Gi", "1MiMi", "1e3k", "0x10", "1_0", "NaN", "Inf", "1e999999999", "1e308Ei"} {
		if got, err := parseQuantity(text); err == nil {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
