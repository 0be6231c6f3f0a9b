package bucketlist

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/aws/smithy-go/encoding/httpbinding"

	"github.com/bucketlist/bucketlist/vendors"
)

// An endpoint is where requests go, and how they name the bucket and the region.
type endpoint struct {
	scheme  string
	host    string // with the port, unless it is the scheme's own
	region  string // as signatures spell it
	virtual bool   // the bucket's name goes in the host
}

func (e endpoint) String() string { return e.scheme + "://" + e.host }

var (
	// Vendors' rules for names differ and have changed, so validBucket only
	// keeps a name inside its path segment. The colon is for Ceph's tenants.
	validBucket = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.:-]{0,254}$`)
	hostBucket  = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$`)
	validHost   = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*\.?$`)
)

func newEndpoint(cfg *Config, d *vendors.Dialect) (endpoint, error) {
	if cfg.Region != "" && !validRegion.MatchString(cfg.Region) {
		return endpoint{}, &ConfigError{"Region", "it may hold only letters, digits, - and _; a URL or a host goes in Endpoint"}
	}
	address := cmp.Or(strings.TrimSpace(cfg.Endpoint), d.Region(cfg.Region).Host)
	switch {
	case address != "":
	case len(d.Hosts) == 0:
		return endpoint{}, &ConfigError{"Endpoint", d.Name + " has no public host; set your server's, such as http://127.0.0.1:8080"}
	default:
		return endpoint{}, &ConfigError{"Region", d.Name + " needs a region or an endpoint; set Region or Endpoint"}
	}

	u, err := parseEndpoint(address)
	if err != nil {
		return endpoint{}, &ConfigError{"Endpoint", err.Error()}
	}
	hostRegion, vendorsOwn := d.RegionOf(u.Hostname())
	e := endpoint{scheme: u.Scheme, host: hostOf(u), region: d.Region(cmp.Or(cfg.Region, hostRegion)).SigningName}
	_, err = netip.ParseAddr(u.Hostname())
	isIP := err == nil
	switch {
	case cfg.Addressing == vendors.VirtualHost && isIP:
		return endpoint{}, &ConfigError{"Addressing", "a bucket cannot be a subdomain of an IP address; use path style or a host name"}
	case cfg.Addressing == "" && (isIP || u.Hostname() == "localhost"):
	default:
		e.virtual = d.Addressing == vendors.VirtualHost || d.Addressing == "" && vendorsOwn
	}
	return e, nil
}

// parseEndpoint never repeats address in an error: it might hold a password.
func parseEndpoint(address string) (*url.URL, error) {
	if !strings.Contains(address, "://") {
		address = "https://" + address
	}
	u, err := url.Parse(strings.ToLower(address))
	switch {
	case err != nil || !hasValidHost(u):
		return nil, errors.New("it is not a URL or a host; write it like https://s3.example.com or 127.0.0.1:9000")
	case u.Scheme != "http" && u.Scheme != "https":
		return nil, errors.New("its scheme must be http or https")
	case u.User != nil:
		return nil, errors.New("it holds a user name or a password; set the access key and the secret key instead")
	case strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "":
		return nil, errors.New("it has a path or a query; keep only the host, and name the bucket when you list")
	}
	return u, nil
}

func hasValidHost(u *url.URL) bool {
	if port, err := strconv.ParseUint(cmp.Or(u.Port(), "1"), 10, 16); err != nil || port == 0 {
		return false
	}
	if strings.HasPrefix(u.Host, "[") {
		return true // url.Parse has checked the IPv6 address
	}
	return validHost.MatchString(u.Hostname())
}

// hostOf drops a default port, which proxies strip after the signature has covered it.
func hostOf(u *url.URL) string {
	port := ":443"
	if u.Scheme == "http" {
		port = ":80"
	}
	return strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(u.Host), port), ":")
}

// checkBucket refuses a name that could alter the host or the path.
func (c *Client) checkBucket(bucket string) error {
	switch {
	case bucket == "":
		return errors.New("Bucket is empty") //nolint:staticcheck // It names a field.
	case !validBucket.MatchString(bucket):
		return errors.New("a bucket's name begins with a letter, a digit or _ and may also hold . - and : after that")
	case c.cfg.Addressing == vendors.VirtualHost && !fitsHost(bucket):
		return fmt.Errorf("%q cannot be part of a host name; use path style", bucket)
	}
	return nil
}

func fitsHost(bucket string) bool {
	return len(bucket) <= 63 && hostBucket.MatchString(bucket)
}

// endpointFor returns where requests for bucket go at present.
func (c *Client) endpointFor(bucket string) endpoint {
	if e, ok := c.moved.get(bucket); ok {
		return e
	}
	e := c.endpoint
	if e.virtual && c.cfg.Addressing == "" {
		// A wildcard certificate covers one label, so no dotted name.
		e.virtual = fitsHost(bucket) && (e.scheme == "http" || !strings.Contains(bucket, "."))
	}
	return e
}

// url returns the address of bucket. The final slash suits every vendor's V2 signature.
func (e endpoint) url(bucket string) string {
	if e.virtual {
		return e.scheme + "://" + bucket + "." + e.host + "/"
	}
	return e.String() + "/" + httpbinding.EscapePath(bucket, true) + "/"
}
