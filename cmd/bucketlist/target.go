package main

import (
	"errors"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/config"
)

// A target is what ls and du have in common: a store, and a listing on it.
type target struct {
	options config.Options
	query   bucketlist.Query
	format  format
	verbose bool

	client   *bucketlist.Client
	store    string // tells one store from another
	unsorted bool
}

// attach makes cmd take the target's flags and its one argument.
func (t *target) attach(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&t.options.File, "config", "", "the `file` of profiles, in YAML or JSON")
	flags.StringVar(&t.options.Profile, "profile", "", "the `name` of the profile to use")
	flags.StringVar(&t.options.Vendor, "vendor", "", "the vendor's `name`: jdcloud, ks3, obs, riakcs, baishan or s3")
	flags.StringVar(&t.options.Region, "region", "", "the `name` of the bucket's region")
	flags.StringVar(&t.options.Endpoint, "endpoint", "", "the store's `URL` or host")
	flags.StringVar(&t.query.StartAfter, "start-after", "", "list only names above this `key`")
	flags.StringVar(&t.query.EndAt, "end-at", "", "list only names up to and including this `key`")
	flags.IntVarP(&t.query.Concurrency, "concurrency", "c", 1, "list key ranges with up to `n` requests at once")
	flags.IntVar(&t.query.PageSize, "page-size", 1000, "ask for `n` entries at a time")
	flags.BoolVarP(&t.verbose, "verbose", "v", false, "log every request to standard error")
	t.format.attach(cmd)

	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("name one bucket, as BUCKET[/PREFIX] or s3://BUCKET/PREFIX")
		}
		return nil
	}
	cmd.PreRunE = func(_ *cobra.Command, args []string) error { return t.open(args[0]) }
}

func (t *target) open(location string) error {
	t.query.Bucket, t.query.Prefix, _ = strings.Cut(strings.TrimPrefix(location, "s3://"), "/")
	switch {
	case t.query.Bucket == "" || strings.HasSuffix(t.query.Bucket, ":"):
		return errors.New("name the bucket as BUCKET[/PREFIX] or s3://BUCKET/PREFIX; a server's URL goes in --endpoint")
	case t.query.Concurrency < 1 || t.query.PageSize < 1:
		return errors.New("--concurrency and --page-size must be at least 1")
	}
	cfg, err := config.Load(t.options)
	if err != nil {
		return err
	}
	if t.verbose {
		cfg.Logger = slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
	}
	t.store = strings.Join([]string{cfg.Vendor, cfg.Region, cfg.Endpoint}, " ")
	if t.unsorted = cfg.Unsorted; t.unsorted {
		t.query.Concurrency = 1 // it would be serial anyway, and this way has a cursor
	}
	t.client, err = bucketlist.New(cfg)
	return err
}
