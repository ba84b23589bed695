SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DEFAULT_GOAL := help

export CGO_ENABLED := 0

BIN := $(CURDIR)/bin

# Point KUBEBUILDER_ASSETS at etcd, kube-apiserver and kubectl to skip building them.
# The rest of a cluster is taken from there too, if it is there.
ifeq ($(KUBEBUILDER_ASSETS),)
CONTROL_PLANE := bin/etcd bin/kube-apiserver bin/kubectl
endif
CLUSTER := $(CONTROL_PLANE) $(foreach tool,kube-scheduler kube-controller-manager kwok,\
	$(if $(and $(KUBEBUILDER_ASSETS),$(wildcard $(KUBEBUILDER_ASSETS)/$(tool))),,bin/$(tool)))
KUBECTL ?= $(or $(KUBEBUILDER_ASSETS),$(BIN))/kubectl
OWN_KUBECTL := $(if $(filter $(BIN)/kubectl,$(KUBECTL)),bin/kubectl)

# Tests behind these tags have targets of their own. They are vetted with the rest.
TAGS := packaging,soak

VERSION ?= dev
IMAGE ?= matching-operator
IMG ?= $(IMAGE):$(VERSION)
CONTAINER_TOOL ?= docker
IMAGE_PLATFORMS ?= linux/amd64,linux/arm64
PLUGIN_PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
INSTALLER = $(KUBECTL) kustomize config/default | sed 's|image: matching-operator:dev$$|image: $(IMG)|'

##@ Try it

.PHONY: demo
demo: $(CLUSTER) build ## Start a local cluster and the operator, solve the samples and place a Deployment.
	@hack/demo.sh

.PHONY: cluster-up
cluster-up: $(CLUSTER) ## Start a local cluster with the CRDs; its kubeconfig is .cluster/kubeconfig.
	@hack/cluster.sh up

.PHONY: cluster-down
cluster-down: ## Stop the local cluster and the demo's operator, and delete their data.
	@hack/cluster.sh down

##@ Develop

.PHONY: test
test: $(CLUSTER) bin/helm ## Run the tests, the controllers' against a real API server.
	go test -timeout 30m $$(go list ./... | grep -v /test/)
	@$(MAKE) --no-print-directory test-e2e
	@$(MAKE) --no-print-directory test-install

# Go's test cache cannot see a change to the manager, which these tests build.
.PHONY: test-e2e
test-e2e: $(CLUSTER) ## Run the operator against a real scheduler and controller manager.
	go test -timeout 30m -count=1 -parallel 12 ./test/e2e

.PHONY: test-install
test-install: $(CLUSTER) bin/helm ## Install, upgrade and uninstall with kubectl and Helm, and check what GitOps tools see.
	go test -timeout 30m -count=1 -p 1 ./test/install ./test/gitops

.PHONY: test-race
test-race: $(CONTROL_PLANE) ## Run the tests outside test/ under the race detector, which needs a C compiler.
	CGO_ENABLED=1 go test -race -timeout 60m $$(go list ./... | grep -v /test/)

.PHONY: test-image
test-image: $(CLUSTER) ## Build the image's last stage with buildah, and run the operator from it.
	go test -tags packaging -timeout 30m -count=1 -v -run TestImage ./test/install

.PHONY: test-release
test-release: $(CLUSTER) ## Solve with the plugin from a release archive, and from go install of HEAD.
	go test -tags packaging -timeout 30m -count=1 -v -run TestPlugin ./test/install

.PHONY: soak
soak: $(CLUSTER) ## Run the operator under load, through faults, and through random days.
	go test -tags soak -timeout 60m -count=1 -v ./test/soak/...
	go test -timeout 60m -count=1 -parallel 12 -v -run TestRandomDays ./test/e2e -days=36 -days.events=15 $(DAYS_ARGS)

.PHONY: lint
lint: bin/golangci-lint bin/actionlint ## Run golangci-lint, and actionlint on the workflows.
	bin/golangci-lint run --build-tags $(TAGS)
	bin/actionlint .github/workflows/*.yaml

.PHONY: lint-fix
lint-fix: bin/golangci-lint ## Run golangci-lint, and apply the fixes that it offers.
	bin/golangci-lint run --build-tags $(TAGS) --fix

.PHONY: fmt
fmt: bin/golangci-lint ## Format the code.
	bin/golangci-lint fmt

.PHONY: vet
vet: ## Run go vet.
	go vet -tags $(TAGS) ./...

.PHONY: generate
generate: bin/controller-gen ## Generate the DeepCopy methods.
	bin/controller-gen object paths=./api/...

.PHONY: manifests
manifests: bin/controller-gen ## Generate the CRDs and roles, the CLI's and the chart's copies, and docs/api.md.
	bin/controller-gen crd:allowDangerousTypes=true rbac:roleName=matching-operator \
		paths=./api/... paths=./controllers/... output:crd:dir=config/crd/bases
	cp config/crd/bases/mmdc.dev_matchingproblems.yaml config/crd/bases/mmdc.dev_podplacements.yaml internal/cli/manifest/
	bin/controller-gen rbac:roleName=matchingproblem paths=./controllers/matchingproblem \
		output:rbac:dir=config/chart/generated/rbac/matchingproblem
	bin/controller-gen rbac:roleName=podplacement paths=./controllers/podplacement \
		output:rbac:dir=config/chart/generated/rbac/podplacement
	mkdir -p config/chart/generated/{access,crds,gate,prometheus}
	cp config/access/policy.yaml config/chart/generated/access/
	cp config/prometheus/alerts.yaml config/chart/generated/prometheus/
	cp config/gate/policy.yaml config/chart/generated/gate/
	cp config/crd/bases/*.yaml config/chart/generated/crds/
	cp config/rbac/*_role.yaml config/chart/generated/rbac/
	go run ./hack/apidocs docs/api.md config/crd/bases/*.yaml

.PHONY: verify
verify: ## Fail if generated files or go.mod are stale.
	@hack/verify-generated.sh
	go mod tidy -diff

.PHONY: bench
bench: ## Run both benchmarks, one after the other.
	@$(MAKE) --no-print-directory bench-solver
	@$(MAKE) --no-print-directory bench-placement

.PHONY: bench-solver
bench-solver: bin/kubectl-matching ## Race the solver against its peers; BENCH_ARGS passes flags.
	go run ./hack/bench $(BENCH_ARGS)

.PHONY: bench-placement
bench-placement: $(CLUSTER) bin/manager ## Time plans for 150,000 pods, and a rollout with and without the operator.
	go run ./hack/placebench plan
	go run ./hack/placebench rollout

##@ Build

.PHONY: build
build: bin/manager bin/kubectl-matching ## Build bin/manager and bin/kubectl-matching.

# Phony, since go build knows best whether they are stale.
.PHONY: bin/manager bin/kubectl-matching
bin/manager bin/kubectl-matching:
	go build -o $@ ./cmd/$(@F)

.PHONY: build-installer
build-installer: $(OWN_KUBECTL) ## Render config/default, with the image IMG, to dist/install.yaml.
	$(INSTALLER) >dist/install.yaml

.PHONY: docker-build
docker-build: ## Build the image IMG for this machine.
	$(CONTAINER_TOOL) build --build-arg VERSION=$(VERSION) --tag $(IMG) .

.PHONY: docker-push
docker-push: ## Push the image IMG.
	$(CONTAINER_TOOL) push $(IMG)

.PHONY: docker-buildx
docker-buildx: ## Build the image IMG for amd64 and arm64, and push it.
	docker buildx build --platform $(IMAGE_PLATFORMS) --build-arg VERSION=$(VERSION) --tag $(IMG) --push .

.PHONY: release
release: $(OWN_KUBECTL) bin/helm ## Write the plugin's archives, the Krew manifest, the chart and install.yaml to dist/release.
	@[[ "$(VERSION)" == v* ]] || { echo "Give a version, as in: make release VERSION=v1.2.3" >&2; exit 2; }
	rm -rf dist/release
	GOFLAGS="$$(go env GOFLAGS) -trimpath" hack/release.sh dist/release $(VERSION) $(PLUGIN_PLATFORMS)
	$(INSTALLER) >dist/release/install.yaml
	cp -R config/chart dist/release/chart
	cp LICENSE dist/release/chart/
	sed 's|repository: matching-operator$$|repository: $(IMAGE)|' config/chart/values.yaml >dist/release/chart/values.yaml
	bin/helm package dist/release/chart --version $(VERSION:v%=%) --app-version $(VERSION) --destination dist/release
	rm -r dist/release/chart

.PHONY: tools
tools: $(addprefix bin/,etcd kube-apiserver kube-scheduler kube-controller-manager kubectl kwok helm) ## Build a control plane, kubectl and Helm into bin.

##@ Use the cluster of the current kubeconfig

.PHONY: install
install: $(OWN_KUBECTL) ## Install the CRDs.
	$(KUBECTL) apply --server-side -k config/crd

.PHONY: uninstall
uninstall: $(OWN_KUBECTL) ## Remove the CRDs, and with them every object of their kinds.
	$(KUBECTL) delete --ignore-not-found -k config/crd

.PHONY: deploy
deploy: $(OWN_KUBECTL) ## Install or upgrade the operator, with the image IMG.
	$(INSTALLER) | $(KUBECTL) apply --server-side -f -

# The CRDs do not have this label.
.PHONY: undeploy
undeploy: $(OWN_KUBECTL) ## Remove the operator, but keep the CRDs and their objects.
	$(INSTALLER) | $(KUBECTL) delete --ignore-not-found -l app.kubernetes.io/name=matching-operator -f -

.PHONY: run
run: ## Run the operator on this machine.
	go run ./cmd/manager

.PHONY: help
help:
	@awk -F ':.*## ' '/^##@/ { printf "\n%s\n", substr($$0, 5) } /^[a-z0-9-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

# Each tool is built from the module in hack/tools that pins it.

KUBE_VERSION := $(shell awk '$$1 == "k8s.io/kubernetes" { print $$2 }' hack/tools/kubernetes/go.mod)
KUBE_LDFLAGS := -s -w $(foreach package,k8s.io/component-base/version k8s.io/client-go/pkg/version,\
	-X $(package).gitVersion=$(KUBE_VERSION) -X $(package).gitMajor=1 -X $(package).gitMinor=$(word 2,$(subst ., ,$(KUBE_VERSION))))

# $(call build-tool,package,time on two cores with an empty build cache,linker flags)
define build-tool
@echo "Building $@ from source, once. This takes up to $(2)."
@go -C $(<D) build -ldflags '$(3)' -o $(CURDIR)/$@ $(1)
endef

bin/etcd: hack/tools/kubernetes/go.mod
	$(call build-tool,go.etcd.io/etcd/server/v3,2 minutes,$(KUBE_LDFLAGS))

bin/kube-apiserver: hack/tools/kubernetes/go.mod
	$(call build-tool,k8s.io/kubernetes/cmd/kube-apiserver,10 minutes,$(KUBE_LDFLAGS))

bin/kubectl bin/kube-scheduler bin/kube-controller-manager: hack/tools/kubernetes/go.mod
	$(call build-tool,k8s.io/kubernetes/cmd/$(@F),3 minutes,$(KUBE_LDFLAGS))

bin/kwok: hack/tools/kwok/go.mod
	$(call build-tool,sigs.k8s.io/kwok/cmd/kwok,1 minute)

bin/helm: hack/tools/helm/go.mod
	$(call build-tool,helm.sh/helm/v4/cmd/helm,2 minutes,-s -w)

bin/controller-gen: hack/tools/dev/go.mod
	$(call build-tool,sigs.k8s.io/controller-tools/cmd/controller-gen,2 minutes)

bin/golangci-lint: hack/tools/lint/go.mod
	$(call build-tool,github.com/golangci/golangci-lint/v2/cmd/golangci-lint,5 minutes)

bin/actionlint: hack/tools/actionlint/go.mod
	$(call build-tool,github.com/rhysd/actionlint/cmd/actionlint,1 minute)
