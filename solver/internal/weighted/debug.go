package weighted

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

var Debug, Descents int
var P = []float64{0: 8, 1: 8, 2: 20000, 3: 0.2, 4: 0.4, 5: 0, 6: 20, 7: 0.3, 8: 20, 9: 10, 10: 1e-3, 11: 2, 12: 0.1, 13: 1, 14: 0.1, 17: 1, 18: 0.5, 19: 5, 20: 0.3, 21: 20, 15: 10, 16: 100, 30: 0}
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
