package bucketlist

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"

	"github.com/bucketlist/bucketlist/internal/gate"
	"github.com/bucketlist/bucketlist/vendors"
)

// A Client lists buckets on one store. It is safe for concurrent use.
type Client struct {
	// cfg has its defaults filled in and its keys moved into Credentials,
	// where fmt and debuggers' dumps cannot reach them.
	cfg      Config
	dialect  vendors.Dialect
	endpoint endpoint
	gate     *gate.Gate
	moved    movedBuckets
	skew     atomic.Int64 // the server's clock minus ours, as a time.Duration
	rotating bool         // asking again may give newer credentials
}

// New returns a client for cfg, or a [*ConfigError]. It makes no request.
func New(cfg Config) (*Client, error) {
	dialect, err := cfg.dialect()
	if err != nil {
		return nil, err
	}
	home, err := newEndpoint(&cfg, &dialect)
	if err != nil {
		return nil, err
	}
	if err := cfg.check(&dialect); err != nil {
		return nil, err
	}

	rotating := cfg.Credentials != nil
	if !rotating {
		fixed := Credentials{AccessKey: cfg.AccessKey, SecretKey: cfg.SecretKey, SessionToken: cfg.SessionToken}
		cfg.Credentials = func(context.Context) (Credentials, error) { return fixed, nil }
	}
	cfg.AccessKey, cfg.SecretKey, cfg.SessionToken = "", "", ""
	cfg.Timeout = cmp.Or(cfg.Timeout, defaultTimeout)
	cfg.MaxAttempts = cmp.Or(cfg.MaxAttempts, defaultMaxAttempts)
	cfg.RetryWindow = cmp.Or(cfg.RetryWindow, defaultRetryWindow)
	cfg.MaxBodyBytes = cmp.Or(cfg.MaxBodyBytes, defaultMaxBodyBytes)
	cfg.MaxEmptyPages = cmp.Or(cfg.MaxEmptyPages, defaultMaxEmptyPages)
	cfg.Header = cfg.Header.Clone()
	cfg.HTTPClient = httpClient(cfg.HTTPClient)
	cfg.Logger = cmp.Or(cfg.Logger, slog.New(slog.DiscardHandler)).With("vendor", dialect.Name)

	return &Client{
		cfg:      cfg,
		dialect:  dialect,
		endpoint: home,
		gate:     gate.New(dialect.MaxParallel, cfg.RequestsPerSecond),
		rotating: rotating,
	}, nil
}

// httpClient returns a client like the user's that leaves redirects to us:
// net/http would pass a session token on to any host.
func httpClient(users *http.Client) *http.Client {
	var client http.Client
	if users != nil {
		client = *users
	} else if standard, ok := http.DefaultTransport.(*http.Transport); ok {
		transport := standard.Clone()
		transport.MaxIdleConnsPerHost = transport.MaxIdleConns // the default of 2 would starve a parallel listing
		client.Transport = transport
	}
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client
}

// CloseIdleConnections closes the connections kept open for later requests.
// The client remains usable.
func (c *Client) CloseIdleConnections() {
	c.cfg.HTTPClient.CloseIdleConnections()
}

// Format implements [fmt.Formatter], showing only the vendor and the endpoint.
func (c *Client) Format(f fmt.State, _ rune) {
	fmt.Fprintf(f, "bucketlist.Client{%s %s}", c.dialect.Name, c.endpoint)
}
