package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bucketlist/bucketlist/listtest"
)

func TestCredentialsFromTheSharedFile(t *testing.T) {
	srv := listtest.NewServer(listtest.Options{Region: "eu-west-1", SessionToken: "token"})
	defer srv.Close()
	srv.Put("media", "a")

	file := filepath.Join(t.TempDir(), "credentials")
	content := fmt.Sprintf("[default]\naws_access_key_id = %s\naws_secret_access_key = %s\naws_session_token = token\n", listtest.AccessKey, listtest.SecretKey)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", file)
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	t.Setenv("AWS_REGION", "eu-west-1")
	t.Setenv("AWS_ENDPOINT_URL", srv.URL)

	var out strings.Builder
	if err := list(t.Context(), &out, "media"); err != nil || out.String() != "\"a\"\n" {
		t.Errorf("listed %q: %v", &out, err)
	}
}
