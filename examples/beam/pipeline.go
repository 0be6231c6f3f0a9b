package main

import (
	"context"
	"encoding/json"
	"time"
	"unicode/utf8"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/textio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/config"
)

func init() {
	register.DoFn3x1[context.Context, []byte, func([]byte), error](&partitionFn{})
	register.DoFn3x1[context.Context, []byte, func(string), error](&listFn{})
	register.Emitter1[[]byte]()
	register.Emitter1[string]()
}

// inventory returns a pipeline that writes a line of JSON for each entry of q.
// Queries travel as JSON, which keeps bounds that are not UTF-8.
func inventory(store Store, q bucketlist.Query, partitions int, output string) (*beam.Pipeline, error) {
	whole, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	pipeline, s := beam.NewPipelineWithRoot()
	ranges := beam.ParDo(s, &partitionFn{Store: store, N: partitions}, beam.Create(s, whole))
	// Without a reshuffle, the worker that cut the ranges would list them all.
	lines := beam.ParDo(s, &listFn{Store: store}, beam.Reshuffle(s, ranges))
	textio.Write(s, output, lines)
	return pipeline, nil
}

// A Store tells a worker where to find its settings.
type Store struct{ File, Profile string }

// open returns a client, and the query in data.
func (s Store) open(data []byte) (_ *bucketlist.Client, q bucketlist.Query, _ error) {
	if err := json.Unmarshal(data, &q); err != nil {
		return nil, q, err
	}
	cfg, err := config.Load(config.Options{File: s.File, Profile: s.Profile})
	if err != nil {
		return nil, q, err
	}
	client, err := bucketlist.New(cfg)
	return client, q, err
}

type partitionFn struct {
	Store Store
	N     int
}

func (fn *partitionFn) ProcessElement(ctx context.Context, whole []byte, emit func([]byte)) error {
	client, q, err := fn.Store.open(whole)
	if err != nil {
		return err
	}
	defer client.CloseIdleConnections()
	parts, err := client.Partition(ctx, q, fn.N)
	if err != nil {
		return err
	}
	for _, part := range parts {
		data, err := json.Marshal(part)
		if err != nil {
			return err
		}
		emit(data)
	}
	return nil
}

type listFn struct{ Store Store }

// ProcessElement fails on an incomplete range, so that the runner drops what it emitted.
func (fn *listFn) ProcessElement(ctx context.Context, part []byte, emit func(string)) error {
	client, q, err := fn.Store.open(part)
	if err != nil {
		return err
	}
	defer client.CloseIdleConnections()
	for object, err := range client.ListAll(ctx, q) {
		if err != nil {
			return err
		}
		line, err := json.Marshal(newRecord(object))
		if err != nil {
			return err
		}
		emit(string(line))
	}
	return nil
}

// A record is one line of the inventory.
type record struct {
	Key          string    `json:"key,omitempty"`
	KeyBase64    []byte    `json:"key_base64,omitempty"` // for a key that is not UTF-8
	Size         int64     `json:"size"`
	LastModified time.Time `json:"last_modified"`
	ETag         string    `json:"etag"`
}

func newRecord(o bucketlist.Object) record {
	r := record{Key: o.Key, Size: o.Size, LastModified: o.LastModified, ETag: o.ETag}
	if !utf8.ValidString(o.Key) {
		r.Key, r.KeyBase64 = "", []byte(o.Key)
	}
	return r
}
