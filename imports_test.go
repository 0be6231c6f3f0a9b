package bucketlist_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/bucketlist/bucketlist"

// Imports point one way, and a program that only lists links few modules.
func TestImports(t *testing.T) {
	const smithy = "github.com/aws/smithy-go"
	for pkg, allowed := range map[string][]string{
		"./sign":           {"/sign", "/internal/redact", smithy},
		"./encoding":       {"/encoding", smithy},
		"./vendors":        {"/vendors", "/sign", "/encoding", "/internal/redact", smithy},
		"./internal/split": {"/internal/split"},
		".":                {"/", "/vendors", "/sign", "/encoding", "/internal", smithy, "golang.org/x/time", "golang.org/x/sync"},
	} {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", pkg).Output() //nolint:gosec // pkg is a constant.
		if err != nil || len(out) == 0 {
			t.Fatalf("go list %s: %v", pkg, err)
		}
		for dependency := range strings.FieldsSeq(string(out)) {
			name := strings.TrimPrefix(dependency, module) + "/"
			if !slices.ContainsFunc(allowed, func(a string) bool { return name == a || strings.HasPrefix(name, a+"/") }) {
				t.Errorf("%s pulls in %s", pkg, dependency)
			}
		}
	}
}
