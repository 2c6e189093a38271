package io.github.dnsdiscovery.benchmarks.clients;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.util.FileSystemUtils;
import org.springframework.web.client.RestClient;

/** Callers under load while three nginx servers are restarted in turn: {@code RollingRestart LIBRARY}. Gives the failures and the calls. */
@EnableAutoConfiguration
public final class RollingRestart {
    public static final Path NGINX = Path.of("/usr/sbin/nginx");

    private static final int CALLERS = 8;
    private static final int RESTARTS = 6;
    private static final LongAdder CALLS = new LongAdder();
    private static final LongAdder FAILURES = new LongAdder();

    RollingRestart() {}

    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory("nginx");
        List<Integer> ports = new ArrayList<>();
        List<Process> servers = new ArrayList<>();
        StringBuilder zone = new StringBuilder("web 300 A 127.0.0.1\n");
        try {
            while (servers.size() < 3) {
                try (ServerSocket placeholder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                    ports.add(placeholder.getLocalPort());
                }
                servers.add(nginx(folder, ports.get(servers.size())));
                zone.append("orders 300 SRV 0 1 " + ports.get(ports.size() - 1) + " web\n");
            }
            RestClient client = new SpringApplicationBuilder(RollingRestart.class)
                    .properties(
                            "logging.level.root=off",
                            "spring.http.clients.imperative.factory=" + args[0],
                            "discovery.services.orders.retry=safe",
                            "discovery.services.orders.uri=srv://orders.bench.test.",
                            "discovery.embedded.zones=" + Files.writeString(folder.resolve("bench.test.zone"), zone))
                    .run()
                    .getBean(RestClient.Builder.class)
                    .build();
            Stream.generate(() -> new Thread(() -> keepCalling(client)))
                    .limit(CALLERS)
                    .forEach(caller -> {
                        caller.setDaemon(true);
                        caller.start();
                    });
            for (int restart = 0; restart < RESTARTS; restart++) {
                Thread.sleep(2000);
                int victim = restart % servers.size();
                servers.get(victim).destroy();
                servers.get(victim).waitFor();
                Thread.sleep(500);
                servers.set(victim, nginx(folder, ports.get(victim)));
            }
        } catch (Exception e) {
            servers.forEach(Process::destroy);
            throw e;
        }
        double[] result = {FAILURES.doubleValue(), CALLS.doubleValue()};
        servers.forEach(Process::destroy);
        servers.forEach(server -> server.onExit().join());
        FileSystemUtils.deleteRecursively(folder);
        Fork.report(result);
    }

    private static Process nginx(Path folder, int port) throws IOException {
        Path settings = Files.writeString(
                folder.resolve(port + ".conf"),
                "daemon off; pid %d.pid; events {} http { access_log off; server { listen 127.0.0.1:%1$d; return 200 ok; } }"
                        .formatted(port));
        return new ProcessBuilder(NGINX.toString(), "-p", folder.toString(), "-e", "errors", "-c", settings.toString())
                .inheritIO()
                .start();
    }

    private static void keepCalling(RestClient client) {
        while (true) {
            try {
                requireNonNull(
                        client.get().uri("http://orders.discovered/").retrieve().body(String.class));
            } catch (RuntimeException e) {
                FAILURES.increment();
            }
            CALLS.increment();
        }
    }
}
