package placement

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
)

// maxAmount caps a node's amount of a resource, so that sums cannot overflow.
const maxAmount = 1 << 50

// size is the room that a pod takes. Pods of one size share one value.
type size struct {
	// amounts follows model.resources.
	amounts []int64
	ports   []hostPort
}

type hostPort struct {
	ip       string
	protocol corev1.Protocol
	number   int32
}

const anyAddress = "0.0.0.0"

func (p hostPort) collides(other hostPort) bool {
	return p.number == other.number && p.protocol == other.protocol && (p.ip == other.ip || p.ip == anyAddress || other.ip == anyAddress)
}

// unoffered stands for all the resources that no node has, of which pods could
// name any number.
const unoffered corev1.ResourceName = ""

// measure finds the resources that members ask for, and every pod's size in them.
func (m *model) measure() {
	r := sizer{
		resources: []corev1.ResourceName{corev1.ResourcePods, unoffered},
		offered:   map[corev1.ResourceName]bool{},
		devices:   m.snapshot.DeviceResources,
		sizes:     map[string]*size{},
	}
	for _, n := range m.nodes {
		for name := range n.Status.Allocatable {
			r.offered[name] = true
		}
	}
	measure := func(pods []*pod, learn bool) {
		for _, p := range pods {
			if p.twin.size == nil {
				p.twin.size = r.sizeOf(&p.Spec.Containers[0], exclusions(p.Pod), learn)
			}
			p.size = p.twin.size
		}
	}
	measure(m.members, true)
	m.templates = map[*Workload]*size{}
	for _, p := range m.members {
		if w := p.workload; w != nil && m.templates[w] == nil {
			m.templates[w] = r.sizeOf(&w.Template, nil, true)
		}
	}
	measure(m.others, false)
	m.resources, m.successors = r.resources, map[[2]*size]*size{}
	for _, s := range r.sizes {
		s.amounts = append(s.amounts, make([]int64, len(m.resources)-len(s.amounts))...)
	}
}

// sizer measures pods, and learns of resources as it goes.
type sizer struct {
	resources        []corev1.ResourceName
	offered, devices map[corev1.ResourceName]bool
	sizes            map[string]*size
	amounts          []int64
	key              []byte
}

// sizeOf leaves out zeros at the end, so that a size does not depend on how many
// resources are known yet. It ignores new resources unless told to learn them.
func (r *sizer) sizeOf(container *corev1.Container, ports []hostPort, learn bool) *size {
	r.amounts = append(r.amounts[:0], 1) // One pod.
	for name, quantity := range container.Resources.Requests {
		amount, at := amountOf(name, quantity), slices.Index(r.resources, name)
		switch {
		case amount == 0 || at == 0 || (at < 0 && !learn):
			continue
		case at < 0 && (r.offered[name] || r.devices[name]):
			at, r.resources = len(r.resources), append(r.resources, name)
		case at < 0:
			at, amount = 1, 1
		}
		for len(r.amounts) <= at {
			r.amounts = append(r.amounts, 0)
		}
		r.amounts[at] = amount
	}

	r.key = binary.AppendUvarint(r.key[:0], uint64(len(r.amounts)))
	for _, amount := range r.amounts {
		r.key = binary.AppendVarint(r.key, amount)
	}
	for _, port := range container.Ports {
		ports = append(ports, hostPort{cmp.Or(port.HostIP, anyAddress), cmp.Or(port.Protocol, corev1.ProtocolTCP), port.HostPort})
	}
	for _, port := range ports {
		r.key = fmt.Append(r.key, port)
	}
	found := r.sizes[string(r.key)]
	if found == nil {
		found = &size{slices.Clone(r.amounts), ports}
		r.sizes[string(r.key)] = found
	}
	return found
}

// amountOf counts as the scheduler does: CPU in thousandths, the rest in units.
func amountOf(name corev1.ResourceName, quantity resource.Quantity) int64 {
	switch approximately := quantity.AsApproximateFloat64(); {
	case approximately <= 0:
		return 0
	case approximately > maxAmount:
		return maxAmount + 1
	case name == corev1.ResourceCPU:
		return min(quantity.MilliValue(), maxAmount+1)
	default:
		return quantity.Value()
	}
}

// allocatable takes a node to have any amount of a resource that a DeviceClass
// backs, unless it reports an amount. The scheduler then allocates devices.
func (m *model) allocatable(n *node, name corev1.ResourceName) int64 {
	amount := min(amountOf(name, n.Status.Allocatable[name]), maxAmount)
	if amount == 0 && m.snapshot.DeviceResources[name] {
		return maxAmount
	}
	return amount
}

// successorSize returns the size that the pod's replacement would have, or nil
// if that is no greater. A pod may have been resized in place, or its template
// changed. What admission adds to a pod shows only in the pod itself.
func (m *model) successorSize(p *pod) *size {
	template := m.templates[p.workload]
	if template == nil || template == p.size {
		return nil
	}
	key := [2]*size{p.size, template}
	greater, known := m.successors[key]
	if !known {
		greater = &size{slices.Clone(p.size.amounts), p.size.ports}
		for r, amount := range template.amounts {
			greater.amounts[r] = max(greater.amounts[r], amount)
		}
		if slices.Equal(greater.amounts, p.size.amounts) {
			greater = nil
		}
		m.successors[key] = greater
	}
	return greater
}

// smallest returns a size that fits wherever either of two does.
func smallest(a, b *size) *size {
	if a == b {
		return a
	}
	least := &size{amounts: slices.Clone(a.amounts)}
	for r, amount := range b.amounts {
		least.amounts[r] = min(least.amounts[r], amount)
	}
	for _, port := range a.ports {
		if slices.Contains(b.ports, port) {
			least.ports = append(least.ports, port)
		}
	}
	return least
}
