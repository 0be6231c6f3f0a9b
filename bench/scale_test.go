package bench

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/internal/keyshape"
)

var (
	treeRoot  = flag.String("tree", "/", "the directory whose file names are the file tree shape")
	shapeKeys = flag.Int("keys", 500_000, "how many keys each shape has")
)

// eachShape runs a benchmark on every key shape.
func eachShape(b *testing.B, run func(b *testing.B, keys []string)) {
	tree, files, err := keyshape.Tree(*treeRoot)
	check(b, err)
	fmt.Printf("files under %s: %d\n", *treeRoot, files)
	for _, shape := range append(keyshape.Synthetic(), tree) {
		b.Run(shape.Name, func(b *testing.B) { run(b, shape.Keys(*shapeKeys, 7)) })
	}
}

// BenchmarkParallel compares real time at Concurrency 32 with the serial limit, pages times latency.
func BenchmarkParallel(b *testing.B) {
	const latency = 100 * time.Millisecond
	eachShape(b, func(b *testing.B, keys []string) {
		for _, order := range []string{"unordered", "ordered"} {
			b.Run(order, func(b *testing.B) {
				store := storeOf(keys, latency)
				for b.Loop() {
					store.list(b, bucketlist.Query{Concurrency: 32, Unordered: order == "unordered"}, func(int) {})
				}
				pages := float64(b.N*len(keys)) / 1000
				b.ReportMetric(pages*latency.Seconds()/b.Elapsed().Seconds(), "x-serial")
				b.ReportMetric(float64(store.requests.Load())/pages, "requests/1000keys")
			})
		}
	})
}

// BenchmarkPartition reports the largest and smallest range as multiples of an even share.
func BenchmarkPartition(b *testing.B) {
	measure := func(b *testing.B, store *lightStore) {
		for _, n := range []int{8, 32} {
			b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
				client, err := bucketlist.New(store.config())
				check(b, err)
				var parts []bucketlist.Query
				for store.requests.Store(0); b.Loop(); {
					parts, err = client.Partition(b.Context(), bucketlist.Query{Bucket: bucket}, n)
					check(b, err)
				}
				var shares []float64
				for _, part := range parts {
					end := store.size
					if part.EndAt != "" {
						end = store.upTo(part.EndAt)
					}
					shares = append(shares, float64(end-store.upTo(part.StartAfter))*float64(n)/float64(store.size))
				}
				b.ReportMetric(float64(len(parts)), "ranges")
				b.ReportMetric(slices.Max(shares), "largest")
				b.ReportMetric(slices.Min(shares), "smallest")
				b.ReportMetric(float64(store.requests.Load())/float64(b.N), "requests")
			})
		}
	}
	eachShape(b, func(b *testing.B, keys []string) { measure(b, storeOf(keys, 0)) })
	b.Run("a billion hex keys", func(b *testing.B) { measure(b, hashStore(1e9, 0)) })
}

// BenchmarkMemory reports the most live heap at 40 points of a listing. The
// slow consumer stops at ten of them until the lister has stopped reading ahead.
func BenchmarkMemory(b *testing.B) {
	for _, mode := range []struct {
		name string
		q    bucketlist.Query
	}{{"serial", bucketlist.Query{}}, {"ordered", bucketlist.Query{Concurrency: 32}}, {"unordered", bucketlist.Query{Concurrency: 32, Unordered: true}}} {
		for _, size := range []int{1e6, 1e7} {
			for _, consumer := range []string{"fast", "slow"} {
				b.Run(fmt.Sprintf("%s/%dM/%s", mode.name, size/1e6, consumer), func(b *testing.B) {
					store, before, peak := hashStore(size, 0), liveHeap(), math.Inf(-1)
					for b.Loop() {
						store.list(b, mode.q, func(n int) {
							for seen := int64(0); consumer == "slow" && n%(size/10) == 0 && seen != store.requests.Load(); {
								seen = store.requests.Load()
								time.Sleep(200 * time.Millisecond)
							}
							if n%(size/40) == 0 {
								peak = max(peak, liveHeap()-before)
							}
						})
					}
					b.ReportMetric(peak/1e6, "live-MB")
				})
			}
		}
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
