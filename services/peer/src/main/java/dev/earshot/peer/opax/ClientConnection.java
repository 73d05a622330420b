package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.opax.wire.DecodedFrame;
import dev.earshot.peer.opax.wire.FrameDecoder;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One OPAX client's socket. It reads more only when all earlier frames have been handed to the
 * {@link RequestProcessor}. Every whole frame is processed, even if its sender has already
 * disconnected.
 */
final class ClientConnection extends SimpleChannelInboundHandler<ByteBuf> {
  /** How long a closing connection waits for its client to read the last replies. */
  private static final long CLOSE_MILLIS = 10_000;

  /**
   * How long input is drained before closing. Unread input would cause a TCP reset, which could
   * discard those replies.
   */
  private static final long LINGER_MILLIS = 1_000;

  private final SharedOpaxServerState port;
  private final SocketChannel channel;
  private final long frameMillis;
  private final List<Runnable> onDone = new ArrayList<>();
  private final RequestMemoryBudget.Claim claim;
  private final FrameDecoder decoder;
  private final Runnable advanceSoon;
  private final Runnable resumeSoon;
  private final ConnectionWriter output;
  private final OneShotTimer frameDeadline;
  private final OneShotTimer closing;
  private final Deque<MessageParseResult> requests = new ArrayDeque<>();
  private List<DecodedFrame> frames = new ArrayList<>();
  private @Nullable RequestProcessor processor;
  private boolean parsing;

  /** No more frames are taken. */
  private boolean over;

  private boolean clientHasFinished;
  private boolean lingering;
  private boolean done;

  ClientConnection(
      SharedOpaxServerState port,
      SocketChannel channel,
      RequestMemoryBudget.Claim claim,
      long frameMillis) {
    this.port = port;
    this.channel = channel;
    this.frameMillis = frameMillis;
    this.claim = claim;
    this.decoder = new FrameDecoder(claim::growTo);
    this.advanceSoon = port.loop().coalesce(this::advance);
    this.resumeSoon = port.loop().coalesce(this::resume);
    this.output = new ConnectionWriter(port, channel, resumeSoon);
    this.frameDeadline = new OneShotTimer(port.loop(), this::frameIsLate);
    this.closing = new OneShotTimer(port.loop(), this::close);
  }

  /** Starts taking messages, once it is known who sends them. */
  void admit(MessagingApiCaller api) {
    processor = new RequestProcessor(port, api, output, advanceSoon);
    advanceSoon.run();
  }

  /** In place of {@link #admit}: tells the client why, and takes none of its messages. */
  void refuse(Rejection why) {
    output.reply(SpaceUri.INTERNAL, why.toUnknown());
    frames.clear();
    over = true;
    advanceSoon.run();
  }

  /** Runs when the connection is closed, and its last message has been carried out. */
  void whenDone(Runnable action) {
    onDone.add(action);
  }

  /** Carries out what has been read, tells the client why there is no more, and closes. */
  void end(Rejection why) {
    if (!over) {
      frames.add(new DecodedFrame.Broken(why));
      over = true;
      advanceSoon.run();
    }
  }

  void close() {
    var unused = channel.close();
  }

  void resumeSoon() {
    resumeSoon.run();
  }

  long stalledMillis() {
    return output.stalledMillis();
  }

  boolean isDrained() {
    return lingering;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
    if (over) {
      return;
    }
    long framesEnded = decoder.framesEnded();
    for (DecodedFrame frame : decoder.feed(bytes.nioBuffer())) {
      frames.add(frame);
      over |= frame instanceof DecodedFrame.Broken;
    }
    if (decoder.framesEnded() != framesEnded || decoder.unfinished().isEmpty()) {
      frameDeadline.cancel();
    }
    if (over) {
      port.metrics().dropped("bad-frame");
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    advanceSoon.run();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent || event instanceof SslCloseCompletionEvent) {
      inputEnded();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    inputEnded();
    resumeSoon.run();
  }

  /** A reset or a TLS error is the client's fault, and is not logged. Anything else is a bug. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    close();
    if (!(cause instanceof IOException || cause instanceof DecoderException)) {
      port.loop().record(cause);
    }
  }

  private void inputEnded() {
    clientHasFinished = true;
    decoder.unfinished().ifPresent(missing -> end(badFrame("the stream ended, and " + missing)));
    over = true;
    advanceSoon.run();
  }

  private void frameIsLate() {
    port.metrics().dropped("stalled-frame");
    end(badFrame("after %s ms, %s".formatted(frameMillis, decoder.unfinished().orElseThrow())));
  }

  private void resume() {
    if (processor != null) {
      if (output.isUnwritable()) {
        processor.stopListening();
      }
      processor.resume();
    }
    advance();
  }

  private void advance() {
    if (processor == null) {
      if (over) {
        closeGracefully();
      }
      return;
    }
    while (!requests.isEmpty() && processor.canTake(requests.element())) {
      processor.take(requests.remove());
    }
    if (over || !frames.isEmpty()) {
      frameDeadline.cancel();
    }
    if (parsing || !requests.isEmpty()) {
      return;
    }
    if (!frames.isEmpty()) {
      parse();
    } else if (!over) {
      read();
    } else if (processor.isIdle()) {
      processor.stopListening();
      closeGracefully();
    }
  }

  private void parse() {
    List<DecodedFrame> batch = frames;
    frames = new ArrayList<>();
    parsing = true;
    port.worker()
        .run(
            () -> batch.stream().map(MessageParseResult::of).toList(),
            this::parsed,
            () -> {
              end(
                  new Rejection(
                      RejectionReason.UNAVAILABLE, "the peer failed; its log has the cause"));
              parsed(List.of());
            });
  }

  private void parsed(List<MessageParseResult> batch) {
    parsing = false;
    requests.addAll(batch);
    advance();
  }

  private void read() {
    claim.release();
    claim.growTo(decoder.heldBytes());
    if (decoder.unfinished().isPresent()) {
      frameDeadline.arm(frameMillis);
    }
    channel.read();
  }

  private void closeGracefully() {
    if (!channel.isActive()) {
      finish();
    } else if (!output.isEmpty()) {
      closing.arm(CLOSE_MILLIS);
    } else if (clientHasFinished) {
      close();
    } else if (!lingering) {
      lingering = true;
      closing.reset(LINGER_MILLIS);
      SslHandler tls = channel.pipeline().get(SslHandler.class);
      var unused = tls == null ? channel.shutdownOutput() : tls.closeOutbound();
      channel.config().setAutoRead(true);
    }
  }

  private void finish() {
    if (!done) {
      done = true;
      closing.cancel();
      claim.release();
      onDone.forEach(Runnable::run);
    }
  }

  private static Rejection badFrame(String text) {
    return new Rejection(RejectionReason.BAD_FRAME, text);
  }
}
