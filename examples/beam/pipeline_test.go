package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/ptest"
	"github.com/google/go-cmp/cmp"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
)

// Prism runs inside the test's process.
func TestMain(m *testing.M) { ptest.MainWithDefault(m, "prism") }

// run takes the inventory of a bucket on srv, and returns the file's path.
func run(t *testing.T, srv *listtest.Server, q bucketlist.Query) (string, error) {
	t.Helper()
	store, output := Store{File: filepath.Join(t.TempDir(), "profiles.yaml")}, filepath.Join(t.TempDir(), "inventory.jsonl")
	profile := fmt.Sprintf("profiles: {test: {vendor: ks3, endpoint: %q, access_key: %q, secret_key: %q}}", srv.URL, listtest.AccessKey, listtest.SecretKey)
	if err := os.WriteFile(store.File, []byte(profile), 0o600); err != nil {
		t.Fatal(err)
	}
	pipeline, err := inventory(store, q, 8, output)
	if err != nil {
		t.Fatal(err)
	}
	return output, ptest.Run(pipeline)
}

func TestInventoryEqualsSerialListing(t *testing.T) {
	srv := listtest.NewServer(listtest.Options{Vendor: "ks3"})
	defer srv.Close()
	keys := make([]string, 20_000)
	for i := range keys {
		keys[i] = fmt.Sprintf([]string{"logs/%05d a+b", "照片/%05d\n", "raw\xff%05d"}[i%3], i)
	}
	srv.Put("media", keys...)

	client, err := bucketlist.New(srv.Config())
	if err != nil {
		t.Fatal(err)
	}
	var want, got []record
	for o, err := range client.ListAll(t.Context(), bucketlist.Query{Bucket: "media"}) {
		if err != nil {
			t.Fatal(err)
		}
		want = append(want, newRecord(o))
	}

	srv.Inject(listtest.Randomly(1, 0.05, listtest.InternalError, listtest.CutBody))
	output, err := run(t, srv, bucketlist.Query{Bucket: "media", PageSize: 100, Concurrency: 2})
	if err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(output) //nolint:gosec // The test made it.
	for line := range bytes.Lines(data) {
		got = append(got, record{})
		if err := json.Unmarshal(line, &got[len(got)-1]); err != nil {
			t.Fatal(err)
		}
	}
	slices.SortFunc(got, func(a, b record) int { return strings.Compare(a.Key+string(a.KeyBase64), b.Key+string(b.KeyBase64)) })
	if diff := cmp.Diff(want, got); diff != "" || len(got) != len(keys) {
		t.Errorf("%d lines (-serial +inventory):\n%.2000s", len(got), diff)
	}
}

func TestFailureLeavesNoInventory(t *testing.T) {
	srv := listtest.NewServer(listtest.Options{Vendor: "ks3"})
	defer srv.Close()
	output, err := run(t, srv, bucketlist.Query{Bucket: "absent"})
	if _, statErr := os.Stat(output); err == nil || !strings.Contains(err.Error(), "no such bucket") || statErr == nil {
		t.Errorf("the pipeline gave %v, and the file %v", err, statErr)
	}
}
