package dev.earshot.e2e.rig;

import dev.earshot.local.ClusterProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Forwards to a peer's port. Closing it resets the connections, as the death of a client does. */
public final class TcpProxy implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket(0, 0, LOOPBACK);
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();

  public TcpProxy(ClusterProcess peer) throws IOException {
    untilClosed(
        () -> {
          while (!listener.isClosed()) {
            Socket client = keep(listener.accept());
            Socket server = keep(new Socket(LOOPBACK, peer.port()));
            untilClosed(() -> client.getInputStream().transferTo(server.getOutputStream()));
            untilClosed(() -> server.getInputStream().transferTo(client.getOutputStream()));
          }
        });
  }

  public String address() {
    return LOOPBACK.getHostAddress() + ":" + listener.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    listener.close();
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
                // Closing the proxy ends its threads this way.
              }
            },
            "tcp-proxy");
    thread.setDaemon(true);
    thread.start();
  }
}
