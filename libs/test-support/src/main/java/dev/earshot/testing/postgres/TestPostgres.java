package dev.earshot.testing.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** One PostgreSQL server on loopback for each JVM, which ends with it. */
public final class TestPostgres {
  /** Has characters that a URL must escape. */
  public static final String PASSWORD = "s3cr3t/@ +";

  private static final String USER = "earshot";

  /** PostgreSQL does not run as root, so root starts it as {@code nobody}. */
  private static final int NOBODY = 65_534;

  private static final boolean IS_ROOT = new UnixSystem().getUid() == 0;

  private static @Nullable TestPostgres shared;

  private final Path programs = PostgresBinaries.folder();
  private final Path home = Files.createTempDirectory("earshot-database-");
  private final int port = freePort();
  private int databases;
  private String fsync = "on";
  private boolean running;

  private TestPostgres() throws IOException {
    if (IS_ROOT) {
      Files.setAttribute(home, "unix:uid", NOBODY);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::remove));
    Files.writeString(home.resolve("password"), PASSWORD);
    Files.setPosixFilePermissions(
        home.resolve("password"), PosixFilePermissions.fromString("rw-r--r--"));
    run(
        "initdb",
        "-Ddata",
        "-U" + USER,
        "--pwfile=password",
        "-Amd5",
        "-EUTF8",
        "--no-locale",
        "--no-sync");
    start();
  }

  public static synchronized TestPostgres shared() {
    if (shared == null) {
      try {
        shared = new TestPostgres();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return shared;
  }

  /** Creates a database, and returns its URL, which holds the credentials. */
  public synchronized String newDatabase() {
    String name = "test" + ++databases;
    setFsync("on");
    execute(url("postgres"), "CREATE DATABASE " + name);
    return url(name);
  }

  /**
   * Quicker than {@link #newDatabase}: reuses one database, and drops the services' schemas from
   * it. It also turns fsync off, which matters only in a power cut.
   */
  public String emptiedDatabase() {
    setFsync("off");
    execute(
        url("postgres"),
        """
        DO $$ DECLARE name text; BEGIN
          FOR name IN SELECT nspname FROM pg_namespace WHERE nspname LIKE 'earshot%' LOOP
            EXECUTE format('DROP SCHEMA %I CASCADE', name);
          END LOOP;
        END $$
        """);
    return url("postgres");
  }

  /** Runs a script on the database at any JDBC URL. */
  public static void execute(String url, String script) {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(script);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns when the server takes connections. */
  public synchronized void start() {
    if (!running) {
      String options = "-h 127.0.0.1 -p " + port + " -c unix_socket_directories=''";
      run("pg_ctl", "start", "-Ddata", "-lserver.log", "-o", options);
      running = true;
    }
  }

  /** Ends the server with no checkpoint, so that its next start is a recovery. */
  public synchronized void crash() {
    if (running) {
      run("pg_ctl", "stop", "-Ddata", "-mimmediate");
      running = false;
    }
  }

  /** The CPU time that the server's present child processes have used. */
  public Duration cpu() throws IOException {
    String pid = Files.readAllLines(home.resolve("data/postmaster.pid")).get(0);
    return ProcessHandle.of(Long.parseLong(pid)).stream()
        .flatMap(ProcessHandle::children)
        .flatMap(process -> process.info().totalCpuDuration().stream())
        .reduce(Duration.ZERO, Duration::plus);
  }

  private synchronized void setFsync(String value) {
    if (!fsync.equals(value)) {
      fsync = value;
      execute(url("postgres"), "ALTER SYSTEM SET fsync = " + value);
      execute(url("postgres"), "SELECT pg_reload_conf()");
    }
  }

  private String url(String database) {
    return "jdbc:postgresql://127.0.0.1:%d/%s?user=%s&password=%s"
        .formatted(port, database, USER, URLEncoder.encode(PASSWORD, UTF_8));
  }

  private void remove() {
    crash();
    try {
      PostgresBinaries.delete(home);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void run(String program, String... arguments) {
    List<String> command = new ArrayList<>();
    if (IS_ROOT) {
      command.addAll(
          List.of("setpriv", "--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups"));
    }
    command.add(programs.resolve(program).toString());
    command.addAll(List.of(arguments));
    try {
      Process process =
          new ProcessBuilder(command).directory(home.toFile()).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        Path log = home.resolve("server.log");
        throw new IOException(
            command + " failed: " + output + (Files.exists(log) ? Files.readString(log) : ""));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Picks a port below the ephemeral range, so that no client socket takes it while the server
   * restarts.
   */
  private static int freePort() {
    while (true) {
      int port = ThreadLocalRandom.current().nextInt(15_000, 20_000);
      try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // The port is taken, so try another.
      }
    }
  }
}
