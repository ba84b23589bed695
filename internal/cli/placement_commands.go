package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/plot"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// placementExit is 0 for placements that are Ready as they are now.
func placementExit(placements ...*v1alpha1.PodPlacement) error {
	for _, pp := range placements {
		ready := meta.FindStatusCondition(pp.Status.Conditions, v1alpha1.ConditionReady)
		if ready == nil || ready.ObservedGeneration != pp.Generation || ready.Status != metav1.ConditionTrue {
			return errors.New(placementSummary(pp))
		}
	}
	return nil
}

func (c *solveCommand) runPlacements(ctx context.Context, files []file) error {
	all, err := previewFiles(ctx, c.streams, c.kubectl, files, "")
	if err != nil {
		return err
	}
	placements := make([]*v1alpha1.PodPlacement, len(all))
	for i, d := range all {
		placements[i] = d.marked()
	}
	if err := c.streams.write(func(out output) error { return printPlacements(out, c.output.name, placements, all) }); err != nil {
		return err
	}
	return placementExit(placements...)
}

func (c *getCommand) runPlacement(ctx context.Context, name string) error {
	if _, err := c.output.format(); err != nil {
		return err
	}
	cluster, err := connect(c.kubectl, c.streams)
	if err != nil {
		return err
	}
	pp, err := cluster.placement(ctx, name)
	if err != nil {
		return err
	}
	var d decided
	if c.output.name == "table" {
		if d, err = cluster.decide(ctx, c.streams, pp); err != nil {
			return err
		}
	}
	err = c.streams.write(func(out output) error {
		return printPlacements(out, c.output.name, []*v1alpha1.PodPlacement{pp}, []decided{d})
	})
	if err != nil {
		return err
	}
	return placementExit(pp)
}

func (c *explainCommand) runPlacement(ctx context.Context, args []string, failure error) error {
	if len(c.pairs) > 0 {
		return errors.New("--pair is for a MatchingProblem")
	}
	d, err := c.subject.loadPlacement(ctx, c.streams, args, failure)
	if err != nil {
		return err
	}
	return c.streams.write(func(out output) error {
		pp, findings := d.marked(), d.Findings()
		fmt.Fprintln(out.data, placementSummary(pp))
		if d.pp.Spec.Suspend {
			fmt.Fprintln(out.data, "Nothing is placed while spec.suspend is true.")
		}
		printLapse(out.data, pp)
		if len(findings) == 0 {
			fmt.Fprintln(out.data, "No pod waits, no minimum is short, and no pod is misplaced.")
		}
		for _, finding := range findings[:min(len(findings), maxExplainedRows)] {
			fmt.Fprintf(out.data, "\n%s\n", words.Printable(finding.Problem))
			for _, remedy := range finding.Remedies {
				fmt.Fprintf(out.data, "- %s.\n", words.Printable(remedy))
			}
		}
		if more := len(findings) - maxExplainedRows; more > 0 {
			fmt.Fprintf(out.data, "\nThere are %d more.\n", more)
		}
		return nil
	})
}

func (c *plotCommand) runPlacement(ctx context.Context, args []string, failure error) error {
	d, err := c.subject.loadPlacement(ctx, c.streams, args, failure)
	if err != nil {
		return err
	}
	ready := meta.FindStatusCondition(d.marked().Status.Conditions, v1alpha1.ConditionReady)
	pool := &plot.Pool{Title: d.pp.Name + ": " + ready.Reason, Caption: ready.Message}
	counts := d.Counts()
	for _, count := range counts {
		bands := bandsOf(count, d.pp.Spec.Mode == v1alpha1.ModeEnforce)
		for i := 0; i < len(bands) && len(counts) > 1; i++ {
			bands[i].Name += " (" + count.Pods + ")"
		}
		pool.Domains = append(pool.Domains, bands...)
	}
	return c.write(func(w io.Writer) error { return plot.WritePool(w, pool) })
}

// bandsOf draws the nodes under the domains of every key, so each key's bounds can be read off.
func bandsOf(count placement.Count, now bool) []plot.Domain {
	load := func(name string, p placement.Place) plot.Load {
		l := plot.Load{Name: name, Pods: p.Best, Min: p.Min, Max: p.Max}
		if now {
			l.Pods = p.Now
		}
		if p.Max == placement.NoMax {
			l.Max = -1
		}
		return l
	}
	bands, rest := make([]plot.Domain, len(count.Domains)), plot.Domain{Load: plot.Load{Name: "In no domain", Max: -1}}
	for i, domain := range count.Domains {
		bands[i].Load = load(domain.Key+"="+domain.Name, domain)
	}
	for _, node := range count.Nodes {
		tile := load(node.Name, node)
		for _, i := range node.Domains {
			bands[i].Nodes = append(bands[i].Nodes, tile)
		}
		if len(node.Domains) == 0 {
			rest.Pods, rest.Nodes = rest.Pods+tile.Pods, append(rest.Nodes, tile)
		}
	}
	if len(bands) == 0 {
		rest.Name = "All nodes"
	}
	if len(rest.Nodes) > 0 {
		bands = append(bands, rest)
	}
	return bands
}
