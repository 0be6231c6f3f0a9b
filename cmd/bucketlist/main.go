// Bucketlist lists the objects in a bucket on JD Cloud, Kingsoft KS3, OBS,
// Riak CS, Baishan or any other S3-compatible store.
//
//	bucketlist ls -r --profile prod media/2026/
//	bucketlist du --profile prod media
//	bucketlist vendors
//
// Run "bucketlist help" for the rest.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses. The last two are what shells report for those signals.
const (
	exitIncomplete  = 1
	exitUsage       = 2
	exitInterrupted = 130
	exitClosedPipe  = 141
)

// An incompleteError is a failure after the arguments and settings were accepted.
type incompleteError struct{ error }

func (e incompleteError) Unwrap() error { return e.error }

func incomplete(err error) error {
	if err == nil {
		return nil
	}
	return incompleteError{err}
}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)   // a second interrupt kills
	signal.Ignore(syscall.SIGPIPE) // so that the progress line can still be cleared

	err := newRoot().ExecuteContext(ctx)
	_, started := errors.AsType[incompleteError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errClosedPipe):
		return exitClosedPipe
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "bucketlist: interrupted; the listing is incomplete")
		return exitInterrupted
	case started:
		fmt.Fprintln(os.Stderr, "bucketlist: the listing is incomplete:", explain(err))
		return exitIncomplete
	}
	fmt.Fprintln(os.Stderr, "bucketlist:", explain(err))
	return exitUsage
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "bucketlist",
		Short: "List the objects in a bucket on any S3-compatible store",
		Long: `List the objects in a bucket on JD Cloud, KS3, OBS, Riak CS, Baishan or any
other S3-compatible store. The exit status is 0 only for a complete listing.

Settings come from flags, BUCKETLIST_* variables, a profile in the config file
and the vendor's own variables, in that order. Keys are never flags: set
BUCKETLIST_ACCESS_KEY and BUCKETLIST_SECRET_KEY, or put them in a profile.`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		root.Version = build.Main.Version
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.AddCommand(newLs(), newDu(), newVendors())
	return root
}
