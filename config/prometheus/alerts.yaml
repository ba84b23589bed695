# Examples to tune. The job is the name of the metrics Service.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: matching-operator
spec:
  groups:
  - name: matching-operator
    rules:
    - alert: MatchingOperatorHasNoLeader
      expr: absent(mmdc_problems{job="matching-operator-metrics"})
      for: 10m
      labels: {severity: critical}
      annotations:
        summary: No manager solves problems, or none can be scraped.
        description: See the operator's pods, their logs and their leases.
    - alert: MatchingProblemsStalled
      expr: sum by (namespace, job) (mmdc_problems{job="matching-operator-metrics", state="Stalled"}) > 0
      for: 15m
      labels: {severity: warning}
      annotations:
        summary: Some MatchingProblems have no current answer.
        description: "{{ $value }} are stalled. kubectl get matchingproblems -A shows why."
    - alert: MatchingProblemsNotSettling
      expr: sum by (namespace, job) (mmdc_problems{job="matching-operator-metrics", state="Reconciling"}) > 0
      for: 3h # Longer than the default --max-timeout.
      labels: {severity: warning}
      annotations:
        summary: MatchingProblems have been at work for hours without a pause.
        description: Look for the reasons Solving and Publishing in kubectl get matchingproblems -A.
    - alert: PodPlacementsStalled
      expr: sum by (namespace, job) (mmdc_placements{job="matching-operator-metrics", state="Stalled"}) > 0
      for: 15m
      labels: {severity: warning}
      annotations:
        summary: Some PodPlacements are stalled, and their pods may be waiting.
        description: "{{ $value }} are stalled. kubectl get podplacements -A shows why."
    - alert: MatchingSolvesWaiting
      expr: sum by (namespace, job) (mmdc_solves_waiting{job="matching-operator-metrics"}) > 0
      for: 30m
      labels: {severity: info}
      annotations:
        summary: Large solves keep waiting for their turn.
        description: Raise --concurrent-solves or --memory-budget, or add a shard.
    - alert: MatchingSolveFailedInternally
      expr: sum by (namespace, job) (increase(mmdc_solves_total{job="matching-operator-metrics", reason="InternalError"}[1h])) > 0
      labels: {severity: warning}
      annotations:
        summary: A solve failed through a bug.
        description: Report it, with the manager's log.
