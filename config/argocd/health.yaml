# Health checks for Argo CD, as a patch to its ConfigMap:
#   kubectl -n argocd patch configmap argocd-cm --patch-file config/argocd/health.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
data:
  resource.customizations.health.mmdc.dev_MatchingProblem: &health |
    local status = obj.status or {}
    local ready
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" then
        ready = condition
      end
    end

    if ready == nil or status.observedGeneration ~= obj.metadata.generation then
      return {status = "Progressing", message = "The operator has not seen this generation yet."}
    end
    if status.observedUID ~= nil and status.observedUID ~= obj.metadata.uid then
      return {status = "Progressing", message = "The operator has not seen this object since it was restored."}
    end
    if obj.spec.suspend then
      return {status = "Suspended", message = "spec.suspend is true."}
    end
    -- The status of Ready decides, whatever the reason: Feasible is True, Publishing is Unknown,
    -- and NoMatchingFound, SourceForbidden, InvalidOutput and OutputConflict are False.
    local health = {True = "Healthy", False = "Degraded", Unknown = "Progressing"}
    return {status = health[ready.status], message = ready.reason .. ": " .. ready.message}
  resource.customizations.health.mmdc.dev_PodPlacement: *health
