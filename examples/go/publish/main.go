// Publishes its arguments to the GPU machines, and says how many got them.
package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "example.com/earshot/gen/earshot/v1"
	"example.com/earshot/peers"
)

func main() {
	message := &pb.Message{
		Id:       rand.Text(), // With an id of our own, a retained message is safe to send again.
		Topic:    "config",
		Audience: "gpu & !canary",
		Payload:  []byte(strings.Join(os.Args[1:], " ")),
		Retain:   durationpb.New(10 * time.Minute),
	}
	err := peers.WithFailover(3, func(peer pb.MessagingServiceClient) error {
		// The peer waits up to 10 s for the receipt, so the deadline is longer than that.
		ctx, cancel := context.WithTimeout(context.Background(), 15*time.Second)
		defer cancel()
		receipt, err := peer.Publish(ctx, &pb.PublishRequest{Message: message, Wait: true})
		if err != nil {
			return err
		}
		if receipt.Complete {
			fmt.Println("delivered to", receipt.Delivered)
		} else {
			fmt.Println("delivered to", receipt.Delivered, "or more")
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
}
