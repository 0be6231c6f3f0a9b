// Package config loads a [bucketlist.Config] from a YAML or JSON file of named
// profiles, and from the environment.
//
//	default: prod
//	profiles:
//	  prod:   {vendor: ks3, region: cn-beijing, access_key: AKEXAMPLE, secret_key: "${KS3_SECRET}"}
//	  backup: {vendor: riakcs, endpoint: "http://127.0.0.1:8080"}
//
// A key is a Config field's name in snake_case. A setting comes from the first
// of these that has it:
//
//  1. [Options]
//  2. its variable, such as BUCKETLIST_SECRET_KEY
//  3. the profile
//  4. the variables that the chosen vendor's own tools read
//
// A source that names another vendor than the chosen one is not used at all.
// Errors name the file and line, or the variable, and never hold a secret.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/bucketlist/bucketlist"
)

// Options say what to load. The zero value is what a program without flags wants.
type Options struct {
	// File is the file of profiles. Empty means $BUCKETLIST_CONFIG, or else
	// bucketlist/config.yaml in [os.UserConfigDir] if it exists.
	File string
	// Profile is the profile to use. Empty means $BUCKETLIST_PROFILE, or else the
	// file's default, its profile named "default", or its only profile.
	Profile string
	// Vendor, Region and Endpoint override every other source, as flags do.
	Vendor, Region, Endpoint string
}

// Load returns the configuration that opts, the environment and the file add up to.
// It refuses a wrong setting, and leaves a missing one for [bucketlist.New] to report.
func Load(opts Options) (bucketlist.Config, error) {
	cfg, err := load(opts)
	if err != nil {
		return bucketlist.Config{}, fmt.Errorf("config: %w", err)
	}
	return cfg, nil
}

func load(opts Options) (cfg bucketlist.Config, _ error) {
	name := cmp.Or(trim(opts.Profile), getenv("BUCKETLIST_PROFILE"))
	profile, err := readProfile(cmp.Or(opts.File, getenv("BUCKETLIST_CONFIG")), name)
	if err != nil {
		return cfg, err
	}
	given := source{}
	given.put(keyVendor, opts.Vendor, "the vendor option")
	given.put(keyRegion, opts.Region, "the region option")
	given.put(keyEndpoint, opts.Endpoint, "the endpoint option")

	sources := []source{given, environment(), profile}
	dialect, err := chooseVendor(sources)
	if err != nil {
		return cfg, err
	}
	if name != "" && !profile.suits(dialect) {
		return cfg, fmt.Errorf("%s: the profile %q is for another vendor than %s, which %s chooses; drop one of the two",
			profile[keyVendor].origin, name, dialect.Name, merge(sources)[keyVendor].origin)
	}
	values := merge(slices.DeleteFunc(sources, func(s source) bool { return !s.suits(dialect) }))
	if err := values.expand(); err != nil {
		return cfg, err
	}
	values.fallBack(dialect)
	for _, s := range settings {
		if v, ok := values[s.key]; ok {
			if err := s.set(&cfg, v.text); err != nil {
				return cfg, fmt.Errorf("%s: %s: %w", v.origin, s.key, err)
			}
		}
	}
	cfg.Vendor = dialect.Name
	return cfg, values.check(cfg)
}

// check has the client judge cfg, and traces its complaint back to where the setting came from.
func (s source) check(cfg bucketlist.Config) error {
	_, err := bucketlist.New(cfg)
	if bad, ok := errors.AsType[*bucketlist.ConfigError](err); ok {
		if key, _ := keyFor(bad.Field); s[key].text != "" {
			return fmt.Errorf("%s: %s: %s", s[key].origin, key, bad.Problem)
		}
	}
	return nil
}

func getenv(name string) string { return trim(os.Getenv(name)) }
