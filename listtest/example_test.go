package listtest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
)

func Example() {
	server := listtest.NewServer(listtest.Options{Vendor: "obs", Quirks: listtest.RepeatMarker})
	server.Put("media", "a", "b", "c")
	server.Inject(listtest.Sequence(listtest.CutBody, listtest.NoFault, listtest.Throttle))

	client, err := bucketlist.New(server.Config())
	if err != nil {
		log.Fatal(err)
	}
	for object, err := range client.ListAll(context.Background(), bucketlist.Query{Bucket: "media", PageSize: 2}) {
		fmt.Println(object.Key, err)
	}
	fmt.Println(server.Stats().Faults, "faults")
	server.Close()
	// Output:
	// a <nil>
	// b <nil>
	// c <nil>
	// 2 faults
}
