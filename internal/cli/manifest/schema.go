package manifest

import (
	"context"
	_ "embed"
	"fmt"
	"sync"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/objectmeta"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"sigs.k8s.io/yaml"
)

// These are copies of the files in config/crd/bases, made by `make manifests`.
var (
	//go:embed mmdc.dev_matchingproblems.yaml
	problemCRD []byte
	//go:embed mmdc.dev_podplacements.yaml
	placementCRD []byte
)

// schema is the CRD in the forms that the API server's validators take.
type schema struct {
	structure *structural.Structural
	openAPI   validation.SchemaValidator
	rules     *cel.Validator
	shape     *shape
}

var (
	problemSchema   = sync.OnceValues(func() (*schema, error) { return newSchema(problemCRD) })
	placementSchema = sync.OnceValues(func() (*schema, error) { return newSchema(placementCRD) })
)

func newSchema(text []byte) (*schema, error) {
	var crd apiextensionsv1.CustomResourceDefinition
	if err := yaml.Unmarshal(text, &crd); err != nil {
		return nil, fmt.Errorf("reading the CRD: %w", err)
	}
	var props apiextensions.JSONSchemaProps
	err := apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(crd.Spec.Versions[0].Schema.OpenAPIV3Schema, &props, nil)
	if err != nil {
		return nil, fmt.Errorf("converting the CRD: %w", err)
	}
	// As on creation, whatever status a manifest has is ignored.
	props.Properties["status"] = apiextensions.JSONSchemaProps{Type: "object"}

	s := new(schema)
	if s.structure, err = structural.NewStructural(&props); err != nil {
		return nil, fmt.Errorf("structuring the CRD: %w", err)
	}
	if s.openAPI, _, err = validation.NewSchemaValidator(&props); err != nil {
		return nil, fmt.Errorf("compiling the CRD: %w", err)
	}
	s.rules = cel.NewValidator(s.structure, true, celconfig.PerCallLimit)
	s.shape = newShape(s.structure)
	return s, nil
}

// admit takes an object through the steps of the API server's create path. It
// fills in the defaults, and returns the metadata.
func (s *schema) admit(content map[string]any) (*metav1.ObjectMeta, error) {
	delete(content, "status")
	meta, _, unknown, err := objectmeta.GetObjectMetaWithOptions(content, objectmeta.ObjectMetaOptions{ReturnUnknownFieldPaths: true})
	if err != nil {
		return nil, fmt.Errorf("metadata: %w", err)
	}
	if len(unknown) > 0 {
		return nil, fmt.Errorf("%s: unknown field", unknown[0])
	}
	if meta == nil {
		return nil, field.Required(field.NewPath("metadata", "name"), "")
	}
	if meta.Name == "" && meta.GenerateName != "" {
		meta.Name = meta.GenerateName + "local"
	}
	meta.Generation = max(meta.Generation, 1)
	defaulting.Default(content, s.structure)

	errs := metavalidation.ValidateObjectMeta(meta, meta.Namespace != "", metavalidation.NameIsDNSSubdomain, field.NewPath("metadata"))
	errs = append(errs, validation.ValidateCustomResource(nil, content, s.openAPI)...)
	errs = append(errs, listtype.ValidateListSetsAndMaps(nil, s.structure, content)...)
	if len(errs) == 0 {
		errs, _ = s.rules.Validate(context.Background(), nil, s.structure, content, nil, celconfig.RuntimeCELCostBudget)
	}
	if len(errs) > 0 {
		var found faults
		for _, err := range errs {
			found.add(err.Error())
		}
		return nil, &found
	}
	return meta, nil
}
