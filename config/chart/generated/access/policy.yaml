# Admits a MatchingProblem only if its author could read and write what it does.
# The expressions keep to the CEL of Kubernetes 1.30.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata: {name: matching-operator-access}
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
    - {apiGroups: [mmdc.dev], apiVersions: ["*"], resources: [matchingproblems], operations: [CREATE, UPDATE]}
  matchConditions:
  - name: spec-changes
    expression: oldObject == null || object.spec != oldObject.spec
  variables:
  # The kinds of --source-kinds. The chart and users' patches replace this first entry, as in
  # {"Deployment.apps": {"resource": "deployments", "scope": "Namespaced"}}.
  - name: listedKinds
    expression: "{}"
  - name: builtInKinds
    expression: |
      {"Pod": {"resource": "pods", "scope": "Namespaced"}, "Node": {"resource": "nodes", "scope": "Cluster"}}
  - name: sources
    expression: |
      {"left": dyn(object.spec.left).?pointsFrom.orValue([]), "right": dyn(object.spec.right).?pointsFrom.orValue([])}

  # A spec has room for more sources than a loop may visit. A search of their text spares
  # the loop where it would find nothing, unless the server formats maps in another way.
  - name: text
    expression: |
      "%s".format([variables.sources])
  - name: mayReadObjects
    expression: |
      variables.text.contains('objects":{') || variables.text.contains('fields":{') ||
      !"%s".format([{"a": [{"fields": {"b": "c"}}]}]).contains('fields":{')
  # The time of a loop grows with the square of its length, long before its cost runs out.
  - name: tooLong
    expression: |
      size(variables.sources.left) + size(variables.sources.right) > 2000 &&
      (object.spec.?output.?label.hasValue() || variables.mayReadObjects)

  - name: reads
    expression: |
      ["left", "right"].map(side, variables.tooLong || !variables.mayReadObjects ? [] :
        variables.sources[side].map(s, has(s.objects) || s.?pods.?fields.hasValue() || s.?nodes.?fields.hasValue(), {
          "field": dyn("spec." + side + ".pointsFrom[]." + (has(s.objects) ? "objects" : has(s.pods) ? "pods.fields" : "nodes.fields")),
          "verb": dyn("list"), "source": dyn(s)}))
  - name: writes
    expression: |
      variables.tooLong || !object.spec.?output.?label.hasValue() ? [] :
      variables.sources[object.spec.output.label.side].map(s, !has(s.configMap),
        {"field": dyn("spec.output.label"), "verb": dyn("patch"), "source": dyn(s)})
  - name: uses
    expression: |
      (variables.reads[0] + variables.reads[1] + variables.writes).map(u, {
        "field": string(u.field), "verb": string(u.verb),
        "kind": has(u.source.objects) ? string(u.source.objects.kind) : has(u.source.pods) ? "Pod" : "Node",
        "group": has(u.source.objects) && u.source.objects.apiVersion.contains("/") ? u.source.objects.apiVersion.split("/")[0] : ""})
  # A kind that is not known could be any resource of its group, of either scope.
  - name: needs0
    expression: |
      variables.uses.map(u, [u.group == "" ? "" : "." + u.group].map(suffix,
        [variables.builtInKinds[?(u.kind + suffix)].or(variables.listedKinds[?(u.kind + suffix)])
          .orValue({"resource": "*", "scope": "Cluster"})].map(known, {
            "field": string(u.field), "verb": string(u.verb), "kind": string(u.kind + suffix), "group": string(u.group),
            "resource": string(known.resource), "namespace": known.scope == "Namespaced" ? string(request.namespace) : "",
            "right": string(u.verb + " " + known.resource + suffix)})[0])[0])

  # An expression may ask the authorizer twice and a policy 28 times, so each distinct right
  # gets a validation of its own. Each step here drops the repeats of one right.
  - {name: needs1, expression: "variables.needs0.filter(n, n.right != variables.needs0[0].right)"}
  - {name: needs2, expression: "variables.needs1.filter(n, n.right != variables.needs1[0].right)"}
  - {name: needs3, expression: "variables.needs2.filter(n, n.right != variables.needs2[0].right)"}
  - {name: needs4, expression: "variables.needs3.filter(n, n.right != variables.needs3[0].right)"}
  - {name: needs5, expression: "variables.needs4.filter(n, n.right != variables.needs4[0].right)"}
  - {name: needs6, expression: "variables.needs5.filter(n, n.right != variables.needs5[0].right)"}
  - {name: needs7, expression: "variables.needs6.filter(n, n.right != variables.needs6[0].right)"}
  - {name: needs8, expression: "variables.needs7.filter(n, n.right != variables.needs7[0].right)"}
  - {name: needs9, expression: "variables.needs8.filter(n, n.right != variables.needs8[0].right)"}
  - {name: needs10, expression: "variables.needs9.filter(n, n.right != variables.needs9[0].right)"}
  - name: rights
    expression: |
      [variables.needs0, variables.needs1, variables.needs2, variables.needs3, variables.needs4,
       variables.needs5, variables.needs6, variables.needs7, variables.needs8, variables.needs9].map(n, size(n) > 0, n[0])
  - name: checks
    expression: variables.rights.map(r, authorizer.group(r.group).resource(r.resource).namespace(r.namespace))
  - name: messages
    expression: |
      variables.rights.map(r, r.field + ": you need the right to " + r.right +
        (r.namespace == "" ? " across the cluster" : " in the namespace " + r.namespace) +
        (r.resource == "*" ? ", as this policy does not list the kind " + r.kind : ""))

  validations:
  - expression: |
      !object.spec.?output.?configMap.hasValue() ||
      authorizer.group("").resource("configmaps").namespace(request.namespace).check("create").allowed()
    messageExpression: |
      "spec.output.configMap: you need the right to create configmaps in the namespace " + request.namespace
    reason: Forbidden
  - expression: "!variables.tooLong"
    message: "spec: with objects, fields or output.label, pointsFrom may have 2000 entries in all"
  - expression: size(variables.needs10) == 0
    message: "spec: pointsFrom and output.label need more than 10 different rights, which is more than this policy can check"
  - expression: size(variables.rights) <= 0 || variables.checks[0].check(variables.rights[0].verb).allowed()
    messageExpression: string(variables.messages[0])
    reason: Forbidden
  - expression: size(variables.rights) <= 1 || variables.checks[1].check(variables.rights[1].verb).allowed()
    messageExpression: string(variables.messages[1])
    reason: Forbidden
  - expression: size(variables.rights) <= 2 || variables.checks[2].check(variables.rights[2].verb).allowed()
    messageExpression: string(variables.messages[2])
    reason: Forbidden
  - expression: size(variables.rights) <= 3 || variables.checks[3].check(variables.rights[3].verb).allowed()
    messageExpression: string(variables.messages[3])
    reason: Forbidden
  - expression: size(variables.rights) <= 4 || variables.checks[4].check(variables.rights[4].verb).allowed()
    messageExpression: string(variables.messages[4])
    reason: Forbidden
  - expression: size(variables.rights) <= 5 || variables.checks[5].check(variables.rights[5].verb).allowed()
    messageExpression: string(variables.messages[5])
    reason: Forbidden
  - expression: size(variables.rights) <= 6 || variables.checks[6].check(variables.rights[6].verb).allowed()
    messageExpression: string(variables.messages[6])
    reason: Forbidden
  - expression: size(variables.rights) <= 7 || variables.checks[7].check(variables.rights[7].verb).allowed()
    messageExpression: string(variables.messages[7])
    reason: Forbidden
  - expression: size(variables.rights) <= 8 || variables.checks[8].check(variables.rights[8].verb).allowed()
    messageExpression: string(variables.messages[8])
    reason: Forbidden
  - expression: size(variables.rights) <= 9 || variables.checks[9].check(variables.rights[9].verb).allowed()
    messageExpression: string(variables.messages[9])
    reason: Forbidden
