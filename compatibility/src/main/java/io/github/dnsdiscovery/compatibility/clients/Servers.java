package io.github.dnsdiscovery.compatibility.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCalls;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** One machine's database, Redis and gRPC server, each of which answers with the machine's name. */
final class Servers implements AutoCloseable {
    private final String name;
    private final org.h2.tools.Server database;
    private final ServerSocket redis = new ServerSocket(0, 50, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    private final Server grpc;

    Servers(String name) throws IOException, SQLException {
        this.name = name;
        System.setProperty("h2.bindAddress", "127.0.0.1");
        database = org.h2.tools.Server.createTcpServer(
                        "-tcpPort", "0", "-tcpDaemon", "-ifNotExists", "-key", "shop", "mem:" + name)
                .start();
        grpc = NettyServerBuilder.forAddress(new InetSocketAddress(redis.getInetAddress(), 0))
                .addService(ServerServiceDefinition.builder("Machine")
                        .addMethod(ClientChecks.NAME, ServerCalls.asyncUnaryCall((request, reply) -> {
                            reply.onNext(name);
                            reply.onCompleted();
                        }))
                        .build())
                .build()
                .start();
        inBackground(this::acceptRedis);
    }

    String records() {
        return "db 0 SRV 0 0 %d node\ncache 0 SRV 0 0 %d node\nstock 0 SRV 0 0 %d node\n"
                .formatted(database.getPort(), redis.getLocalPort(), grpc.getPort());
    }

    private static void inBackground(Callable<?> work) {
        Thread thread = new Thread(new FutureTask<>(work));
        thread.setDaemon(true);
        thread.start();
    }

    private Void acceptRedis() throws IOException {
        while (true) {
            Socket client = redis.accept();
            inBackground(() -> answerRedis(client));
        }
    }

    /** As much of the protocol as a handshake and GET need; integration-tests has the real server. */
    private boolean answerRedis(Socket client) throws IOException {
        try (client;
                BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8))) {
            for (String header = in.readLine(); header != null; header = in.readLine()) {
                List<String> lines = new ArrayList<>();
                for (int left = 2 * Integer.parseInt(header.substring(1)); left > 0; left--) {
                    lines.add(in.readLine());
                }
                String reply = switch (lines.get(1)) {
                    case "HELLO" -> "-ERR unknown command";
                    case "GET" -> "$" + name.length() + "\r\n" + name;
                    default -> "+OK";
                };
                client.getOutputStream().write((reply + "\r\n").getBytes(UTF_8));
            }
            return true;
        }
    }

    @Override
    public void close() throws IOException {
        grpc.shutdownNow();
        database.stop();
        redis.close();
    }
}
