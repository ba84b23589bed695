#!/usr/bin/env bash
# Solves the samples and places a Deployment on a local cluster, and leaves it
# running. `make demo` builds what this needs.
set -euo pipefail
cd "$(dirname "$0")/.."

hack/cluster.sh up
hack/cluster.sh manager

tools=${KUBEBUILDER_ASSETS:+$KUBEBUILDER_ASSETS:}$PWD/bin
export KUBECONFIG=$PWD/.cluster/kubeconfig KUBECACHEDIR=$PWD/.cluster/cache PATH=$tools:$PATH

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

matches='{{printf "  %-14s %-16s %s\n" "LEFT" "RIGHT" "COST"}}'
matches+='{{range .status.matches}}{{printf "  %-14s %-16s %s\n" .left .right .cost}}{{end}}'
message='{{range .status.conditions}}{{if eq .type "Ready"}}  {{.message}}{{"\n"}}{{end}}{{end}}'

show kubectl apply -k config/samples
show kubectl wait --for=condition=Ready --timeout=60s mp/couriers mp/papers mp/regions mp/reviewers mp/shards mp/shards-by-size mp/transport
show kubectl wait --for=condition=Stalled --timeout=60s mp/on-call
show kubectl get mp

for name in couriers regions reviewers; do
  printf '\nThe matching in the status of %s:\n' "$name"
  kubectl get mp "$name" -o go-template="$matches$message"
done
printf '\non-call has no matching, on purpose, and its status says why:\n'
kubectl get mp on-call -o go-template="$message"

# spread waits for the Deployment, and prints its pods on each node.
spread() {
  kubectl rollout status --timeout=120s deployment/dns >/dev/null
  for _ in {1..300}; do
    [[ $(kubectl get pods -l app=dns -o name | wc -l) -eq $1 ]] && break
    sleep 0.2
  done
  kubectl wait --for=jsonpath='{.status.placed}'="$1" --timeout=60s pp/dns >/dev/null
  kubectl get pods -l app=dns -o jsonpath='{range .items[*]}{.spec.nodeName}{"\n"}{end}' | sort | uniq -c
}

printf '\nA PodPlacement keeps one or two pods on each node, and two or more in each zone.\n'
show kubectl apply -f hack/cluster/demo-nodes.yaml
kubectl wait --for=condition=Ready --timeout=60s nodes -l pool=edge >/dev/null
show kubectl apply -f config/samples/placement/dns.yaml
spread 9
show kubectl scale deployment/dns --replicas=7
spread 7
show kubectl get pp

# shards waits until so many workers are Ready and in the answer, and prints what each holds.
shards() {
  kubectl rollout status --timeout=120s statefulset/worker >/dev/null
  kubectl wait --for=jsonpath='{.status.rightCount}'="$1" --timeout=60s mp/workers >/dev/null
  # shellcheck disable=SC2016 # The variables are the template's.
  kubectl get configmap assignments -o go-template='{{range $pod, $shards := .data}}{{$pod}}: {{$shards}};{{end}}' | tr '\n;' ' \n'
  kubectl get mp workers -o jsonpath='revision {.status.revision}{"\n"}'
}

printf '\nA MatchingProblem deals shards to workers, who read them from a ConfigMap.\n'
show kubectl apply -f config/samples/sharding/workers.yaml
shards 5
show kubectl rollout restart statefulset/worker
shards 5
show kubectl scale statefulset/worker --replicas=6
shards 6

cat <<EOT

The cluster is still running. To keep playing:

  export KUBECONFIG=$(printf %q "$KUBECONFIG") PATH=$(printf %q "$tools"):\$PATH
  kubectl patch mp on-call --type=merge -p '{"spec":{"onInfeasible":"BestEffort"}}'
  kubectl describe mp on-call
  kubectl edit mp couriers
  kubectl scale deployment/dns --replicas=14 && kubectl get pp -o wide -w
  kubectl explain mp.spec.cost
  kubectl matching solve -f config/samples/regions.yaml

To stop it and delete its data:

  make cluster-down
EOT
