package dev.earshot.operator.probe;

import dev.earshot.bundle.Bundles;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.Ready;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Peers on loopback that share one log, in which a cursor is an index. */
final class FakePeers implements AutoCloseable {
  private record Subscriber(String topic, StreamObserver<SubscribeResponse> stream) {}

  private final Map<String, Server> servers = new ConcurrentHashMap<>();
  private final List<Subscriber> subscribers = new ArrayList<>();
  private final List<Message> log = new ArrayList<>();
  private final Set<String> ids = new HashSet<>();
  private int forgotten;

  ProbeInstructions.Peer start(String name) throws IOException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    Server server =
        NettyServerBuilder.forAddress(loopback).addService(new Peer(name)).build().start();
    servers.put(name, server);
    return new ProbeInstructions.Peer(name, "127.0.0.1:" + server.getPort(), true);
  }

  void kill(String name) {
    servers.remove(name).shutdownNow();
  }

  /** Loses the log so far, as a wiped cache would. Returns how many messages that is. */
  synchronized int forget() {
    forgotten = log.size();
    return forgotten;
  }

  synchronized int stored() {
    return log.size();
  }

  private synchronized void accept(Message message) {
    if (!ids.add(message.getId())) {
      return;
    }
    if (message.hasRetain()) {
      log.add(message);
    }
    subscribers.stream()
        .filter(subscriber -> message.getTopic().startsWith(subscriber.topic()))
        .forEach(
            subscriber -> send(subscriber, Event.newBuilder().setMessage(message), log.size()));
  }

  private synchronized void add(Subscriber subscriber, String peer, String from) {
    int next = from.isEmpty() ? log.size() : Math.max(forgotten, Integer.parseInt(from));
    send(subscriber, Event.newBuilder().setReady(Ready.newBuilder().setPeer(peer)), next);
    while (next < log.size()) {
      send(subscriber, Event.newBuilder().setMessage(log.get(next++)), next);
    }
    subscribers.add(subscriber);
  }

  private synchronized void remove(Subscriber subscriber) {
    subscribers.remove(subscriber);
  }

  private static void send(Subscriber to, Event.Builder event, int cursor) {
    event.setCursor(Integer.toString(cursor));
    to.stream().onNext(SubscribeResponse.newBuilder().addEvents(event).build());
  }

  @Override
  public void close() {
    servers.values().forEach(Server::shutdownNow);
  }

  private final class Peer extends MessagingServiceGrpc.MessagingServiceImplBase {
    private final String name;

    Peer(String name) {
      this.name = name;
    }

    @Override
    public void subscribe(SubscribeRequest request, StreamObserver<SubscribeResponse> stream) {
      var subscriber = new Subscriber(request.getTopic(), stream);
      ((ServerCallStreamObserver<SubscribeResponse>) stream)
          .setOnCancelHandler(() -> remove(subscriber));
      add(subscriber, name, request.getFrom());
    }

    @Override
    public void publish(PublishRequest request, StreamObserver<PublishResponse> caller) {
      accept(request.getMessage());
      caller.onNext(PublishResponse.newBuilder().setComplete(true).build());
      caller.onCompleted();
    }

    @Override
    public StreamObserver<PublishStreamRequest> publishStream(
        StreamObserver<PublishStreamResponse> caller) {
      return new StreamObserver<>() {
        @Override
        public void onNext(PublishStreamRequest batch) {
          var reply = PublishStreamResponse.newBuilder();
          for (Message message : Bundles.messages(batch)) {
            accept(message);
            reply.addResultsBuilder().getAcceptedBuilder().setId(message.getId());
          }
          caller.onNext(reply.build());
        }

        @Override
        public void onError(Throwable clientGone) {}

        @Override
        public void onCompleted() {
          caller.onCompleted();
        }
      };
    }
  }
}
