// Prints the configuration for a GPU machine, and resumes elsewhere if its peer is lost.
package main

import (
	"context"
	"fmt"
	"log"

	pb "example.com/earshot/gen/earshot/v1"
	"example.com/earshot/peers"
)

func main() {
	request := &pb.SubscribeRequest{Topic: "config", Attributes: []string{"gpu", "region=eu"}}
	log.Fatal(peers.WithFailover(peers.Forever, func(peer pb.MessagingServiceClient) error {
		stream, err := peer.Subscribe(context.Background(), request)
		if err != nil {
			return err
		}
		for {
			response, err := stream.Recv()
			if err != nil {
				return err
			}
			for _, event := range response.Events {
				handle(event)
				request.From = event.Cursor // Every kind of event moves the cursor.
			}
		}
	}))
}

func handle(event *pb.Event) {
	switch kind := event.Kind.(type) {
	case *pb.Event_Ready:
		fmt.Println("ready on", kind.Ready.Peer)
	case *pb.Event_Message:
		fmt.Println("message:", string(kind.Message.Payload))
	case *pb.Event_Gap:
		// Something may have been missed. A cache would empty itself here.
		fmt.Println("gap:", kind.Gap.Reason)
	}
}
