// Package peers connects to the peers in EARSHOT_PEER, which has commas between their addresses.
package peers

import (
	"cmp"
	"log"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	pb "example.com/earshot/gen/earshot/v1"
)

// Forever is the number of tries that never runs out.
const Forever = -1

// WithFailover does the work on one peer, and again on the next whenever that one is lost.
func WithFailover(tries int, work func(pb.MessagingServiceClient) error) error {
	addresses := strings.Split(cmp.Or(os.Getenv("EARSHOT_PEER"), "127.0.0.1:7400"), ",")
	for attempt := 1; ; attempt++ {
		address := addresses[(attempt-1)%len(addresses)]
		err := on(address, work)
		code := status.Code(err)
		if (code != codes.Unavailable && code != codes.DeadlineExceeded) || attempt == tries {
			return err
		}
		log.Printf("lost %s: %v", address, err)
		// At random, so that a lost peer's clients do not all come back at once.
		time.Sleep(200*time.Millisecond + rand.N(800*time.Millisecond))
	}
}

func on(address string, work func(pb.MessagingServiceClient) error) error {
	conn, err := grpc.NewClient(address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		// A stream has no deadline, so pings find out when its peer has fallen silent.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second, Timeout: 5 * time.Second}))
	if err != nil {
		return err
	}
	defer conn.Close()
	return work(pb.NewMessagingServiceClient(conn))
}
