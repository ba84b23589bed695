package weighted

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

var Debug, Descents int
var P = []float64{0: 8, 1: 24, 2: 1000000, 3: 0.7, 4: 0.9, 5: 0, 6: 20, 7: 0.3, 8: 20, 9: 10, 10: 1e-3, 11: 2, 12: 0.1, 13: 1, 14: 0.1, 17: 1, 18: 0.25, 19: 5, 20: 0.3, 21: 20, 15: 10, 16: 100, 25: 0.3, 33: 1, 26: 1, 27: 10, 28: 14, 29: 0.5, 30: 200, 31: 0.5, 32: 30}
var t0 = time.Now()

func init() {
	Debug, _ = strconv.Atoi(os.Getenv("DBG"))
	for _, kv := range strings.Fields(os.Getenv("P")) {
		k, v, _ := strings.Cut(kv, "=")
		i, _ := strconv.Atoi(k)
		P[i], _ = strconv.ParseFloat(v, 64)
	}
}

func dbg(f string, a ...any) {
	fmt.Fprintf(os.Stderr, "%6.2f "+f+"\n", append([]any{time.Since(t0).Seconds()}, a...)...)
}
