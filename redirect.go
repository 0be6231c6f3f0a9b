package bucketlist

import (
	"net/url"
	"strings"
	"sync"
)

const (
	maxRedirects    = 3
	maxMovedBuckets = 1024
)

// follow returns where to send a request for bucket that from turned away with e,
// if the reply names a place that may be given our credentials.
//
// Only a host and a region are taken from the reply. The path and the query
// stay ours, so a redirect cannot lose our place in the listing.
func (c *Client) follow(from endpoint, bucket string, e *Error) (to endpoint, ok bool) {
	to = from
	region := e.Region
	if e.Endpoint != "" {
		address := e.Endpoint
		if !strings.Contains(address, "://") {
			address = from.scheme + "://" + address
		}
		u, err := parseEndpoint(address)
		if err != nil || u.Scheme == "http" && from.scheme == "https" {
			return from, false
		}
		to.scheme, to.host, to.virtual = u.Scheme, hostOf(u), false
		if service, cut := strings.CutPrefix(to.host, bucket+"."); cut && !c.trusts(to.host) {
			to.host, to.virtual = service, true
		}
		if !c.trusts(to.host) {
			return from, false
		}
		if region == "" {
			region, _ = c.dialect.RegionOf(to.host)
		}
	}
	if validRegion.MatchString(region) {
		r := c.dialect.Region(region)
		to.region = r.SigningName
		// Amazon's 301 may name the global host, which would only redirect again.
		if hostRegion, _ := c.dialect.RegionOf(to.host); (e.Endpoint == "" || hostRegion == "") && c.trusts(r.Host) {
			to.host = r.Host
		}
	}
	return to, to != from || e.Endpoint != ""
}

// trusts reports whether host is the configured one, or both are service hosts
// of the vendor under one domain. The domain alone is not enough: vendors rent
// out machines under theirs.
func (c *Client) trusts(host string) bool {
	if host == c.endpoint.host {
		return true
	}
	_, homeIsVendors := c.dialect.RegionOf(c.endpoint.host)
	_, hostIsVendors := c.dialect.RegionOf(host)
	return homeIsVendors && hostIsVendors && domain(host) == domain(c.endpoint.host)
}

// domain returns the last two labels of host.
func domain(host string) string {
	labels := strings.Split(host, ".")
	return strings.Join(labels[max(0, len(labels)-2):], ".")
}

// locationOrigin returns the scheme and host of a Location header, whose query may be presigned.
func locationOrigin(base *url.URL, location string) string {
	u, err := base.Parse(location)
	if location == "" || err != nil || u.Host == "" {
		return ""
	}
	return u.Scheme + "://" + u.Host
}

// movedBuckets remembers where redirects led, to spare each page the detour.
type movedBuckets struct {
	mu sync.Mutex
	at map[string]endpoint
}

func (m *movedBuckets) get(bucket string) (endpoint, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e, ok := m.at[bucket]
	return e, ok
}

func (m *movedBuckets) set(bucket string, e endpoint) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.at == nil || len(m.at) >= maxMovedBuckets {
		m.at = map[string]endpoint{}
	}
	m.at[bucket] = e
}

func (m *movedBuckets) forget(bucket string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.at, bucket)
}
