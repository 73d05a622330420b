package dev.earshot.e2e.rig;

import dev.earshot.local.Node;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Leads to a peer's port. Closing it resets the connections, as the death of a client does. */
public final class Cable implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket entrance = new ServerSocket(0, 0, LOOPBACK);
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();

  public Cable(Node peer) throws IOException {
    untilClosed(
        () -> {
          while (!entrance.isClosed()) {
            Socket near = keep(entrance.accept());
            Socket far = keep(new Socket(LOOPBACK, peer.port()));
            untilClosed(() -> near.getInputStream().transferTo(far.getOutputStream()));
            untilClosed(() -> far.getInputStream().transferTo(near.getOutputStream()));
          }
        });
  }

  public String address() {
    return LOOPBACK.getHostAddress() + ":" + entrance.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    entrance.close();
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private Socket keep(Socket socket) throws IOException {
    sockets.add(socket);
    socket.setSoLinger(true, 0);
    socket.setTcpNoDelay(true);
    return socket;
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void untilClosed(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // That is how it ends.
              }
            },
            "cable");
    thread.setDaemon(true);
    thread.start();
  }
}
