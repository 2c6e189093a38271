package io.github.dnsdiscovery.compatibility.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A cluster of one node, with as much of the protocol as a topology and GET need; integration-tests has the real server. */
final class RedisClusterNode implements AutoCloseable {
    final String name;
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));

    RedisClusterNode(String name) throws IOException {
        this.name = name;
        inBackground(this::accept);
    }

    int port() {
        return listener.getLocalPort();
    }

    private static void inBackground(Callable<?> work) {
        Thread thread = new Thread(new FutureTask<>(work));
        thread.setDaemon(true);
        thread.start();
    }

    private Void accept() throws IOException {
        while (true) {
            Socket client = listener.accept();
            inBackground(() -> answer(client));
        }
    }

    private boolean answer(Socket client) throws IOException {
        try (client;
                BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8))) {
            for (String header = in.readLine(); header != null; header = in.readLine()) {
                List<String> words = new ArrayList<>();
                for (int left = Integer.parseInt(header.substring(1)); left > 0; left--) {
                    in.readLine();
                    words.add(in.readLine());
                }
                client.getOutputStream().write((replyTo(words) + "\r\n").getBytes(UTF_8));
            }
            return true;
        }
    }

    private String replyTo(List<String> words) {
        return switch (words.get(words.get(0).equals("CLUSTER") ? 1 : 0)) {
            case "HELLO" -> "-ERR unknown command";
            case "GET", "MYID" -> bulk(name);
            case "INFO" -> bulk("cluster_state:ok");
            case "NODES" -> bulk(name + " 127.0.0.1:" + port() + "@1 myself,master - 0 0 1 connected 0-16383");
            default -> "+OK";
        };
    }

    private static String bulk(String text) {
        return "$" + text.length() + "\r\n" + text;
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
