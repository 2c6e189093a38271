package io.github.dnsdiscovery.benchmarks.clients;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A bare HTTP server, so that the client's share of a call is as large as it can be. It can go silent. */
final class Backend {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final ServerSocket listener = new ServerSocket(0, 128, LOOPBACK);
    private final List<Closeable> silence = new ArrayList<>();
    private volatile boolean closing;
    private volatile boolean hanging;

    Backend() throws IOException {
        inBackground(this::accept);
    }

    private static void inBackground(Callable<?> work) {
        Thread thread = new Thread(new FutureTask<>(work));
        thread.setDaemon(true);
        thread.start();
    }

    int port() {
        return listener.getLocalPort();
    }

    private Void accept() throws IOException {
        while (true) {
            Socket client = listener.accept();
            inBackground(() -> serve(client));
        }
    }

    private boolean serve(Socket client) throws IOException {
        try (client;
                BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), US_ASCII))) {
            client.setTcpNoDelay(true);
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                if (line.isEmpty() && !hanging) {
                    boolean last = closing;
                    client.getOutputStream()
                            .write(("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n" + (last ? "Connection: close\r\n" : "")
                                            + "\r\nok")
                                    .getBytes(US_ASCII));
                    if (last) {
                        break;
                    }
                }
            }
            return true;
        }
    }

    /**
     * From now on the packets of new connections are dropped, since the backlog is full.
     *
     * @param hang whether open connections go silent too, or end after their next reply
     */
    void goSilent(boolean hang) throws IOException, InterruptedException {
        SocketAddress address = listener.getLocalSocketAddress();
        listener.close();
        // The thread in accept() holds the port until it has woken up.
        Thread.sleep(50);
        silence.add(new ServerSocket(port(), 1, LOOPBACK));
        for (int i = 0; i < 4; i++) {
            SocketChannel filler = SocketChannel.open();
            silence.add(filler);
            filler.configureBlocking(false);
            filler.connect(address);
        }
        hanging = hang;
        closing = true;
    }
}
