// Command placebench measures pod placement. Run it from the top of the repository.
//
//	go run ./hack/placebench plan [SHAPE]           150,000 pods on 5,000 nodes, in memory
//	go run ./hack/placebench rollout                2,000 replicas on a local cluster, with and without the operator
//	go run ./hack/placebench trace NODES.csv PODS.csv   a cluster trace of mixed sizes
//
// rollout needs `make tools build`. Every answer is checked against its bounds.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-logr/logr"
	ctrllog "sigs.k8s.io/controller-runtime/pkg/log"
)

var (
	seed = flag.Uint64("seed", 1, "the seed of the generated clusters")
	runs = flag.Int("runs", 3, "the runs of each measurement, of which the median is shown")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("placebench: ")
	ctrllog.SetLogger(logr.Discard())
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(args []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	switch command := flag.Arg(0); {
	case *runs < 1:
		return errors.New("-runs must be at least 1")
	case command == "plan" && len(args) == 1:
		return planAll(ctx)
	case command == "plan" && len(args) == 2:
		return planOne(ctx, args[1])
	case command == "rollout" && len(args) == 1:
		return compareRollouts(ctx)
	case command == "trace" && len(args) == 3:
		return planTrace(ctx, args[1], args[2])
	default:
		return errors.New("usage: placebench [-seed N] [-runs N] plan [SHAPE] | rollout | trace NODES.csv PODS.csv")
	}
}
