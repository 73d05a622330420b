// Answers queries about a warehouse's stock.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	pb "example.com/earshot/gen/earshot/v1"
	"example.com/earshot/peers"
)

var stock = map[string]int64{"bolt": 120, "nut": 40, "washer": 0}

// The peer applies each query's filter to what we send, so we need not parse it.
var advertisement = &pb.Advertisement{Name: "go-warehouse", Filter: "stock >= 0", FilterAnswers: true}

func main() {
	log.Fatal(peers.WithFailover(peers.Forever, advertise))
}

func advertise(peer pb.MessagingServiceClient) error {
	stream, err := peer.Advertise(context.Background())
	if err != nil {
		return err
	}
	err = stream.Send(&pb.AdvertiseRequest{Kind: &pb.AdvertiseRequest_Advertisement{Advertisement: advertisement}})
	// Once the stream has ended, Send returns io.EOF and Recv says why.
	for err == nil || errors.Is(err, io.EOF) {
		var response *pb.AdvertiseResponse
		if response, err = stream.Recv(); err != nil {
			break
		}
		switch kind := response.Kind.(type) {
		case *pb.AdvertiseResponse_Ready:
			fmt.Println("ready on", kind.Ready.Peer)
		case *pb.AdvertiseResponse_Question:
			answer := &pb.Answer{QueryId: kind.Question.QueryId, Records: records()}
			err = stream.Send(&pb.AdvertiseRequest{Kind: &pb.AdvertiseRequest_Answer{Answer: answer}})
		case *pb.AdvertiseResponse_AnswerRefused:
			fmt.Println("answer refused:", kind.AnswerRefused.Reason)
		}
	}
	return err
}

func records() (all []*pb.DataRecord) {
	for item, count := range stock {
		all = append(all, &pb.DataRecord{Fields: map[string]*pb.Value{
			"item":  {Kind: &pb.Value_StringValue{StringValue: item}},
			"stock": {Kind: &pb.Value_IntValue{IntValue: count}},
		}})
	}
	return all
}
