package io.github.dnsdiscovery.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.server.NameServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import tools.jackson.databind.json.JsonMapper;

/** The command that shows the DNS queries for one URI, its endpoints, and whether each accepts a connection. */
public final class Explain {
    private static final String EXAMPLE = """
        $TTL 60
        _mongodb._tcp.cluster SRV 0 0 %d db1
        cluster TXT "replicaSet=rs0"
        db1 A 127.0.0.1
        """;

    private Explain() {}

    /** Runs the command, and exits with 0 if there is an endpoint, 1 if there is none, and 2 for invalid arguments. */
    public static void main(String[] args) throws IOException {
        System.exit(run(System.out, System.err, args));
    }

    static int run(PrintStream out, PrintStream err, String... arguments) throws IOException {
        try {
            Options options = Options.parse(arguments);
            if (options.help()) {
                out.println(Options.USAGE);
                return 0;
            }
            Report report = options.uri() == null ? example() : explain(options.uri(), options);
            if (options.json()) {
                out.println(JsonMapper.shared().writerWithDefaultPrettyPrinter().writeValueAsString(report));
            } else {
                report.print(out);
            }
            return report.endpoints().isEmpty() ? 1 : 0;
        } catch (DiscoveryException e) {
            err.println(e.getMessage() + " See --help.");
            return 2;
        }
    }

    private static Report explain(String uri, Options options) {
        if (options.zones().isEmpty()) {
            return explain(uri, DnsSettings.defaults().withServers(options.servers()));
        }
        NameServer.Builder zones = NameServer.builder();
        options.zones().forEach(zones::zone);
        return explain(uri, zones);
    }

    private static Report example() throws IOException {
        try (ServerSocket member = new ServerSocket(0, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}))) {
            byte[] zone = EXAMPLE.formatted(member.getLocalPort()).getBytes(UTF_8);
            return explain(
                    "mongodb+srv://app:secret@cluster.example.com/orders",
                    NameServer.builder().zone("example.com.zone", new ByteArrayInputStream(zone)));
        }
    }

    private static Report explain(String uri, NameServer.Builder zones) {
        try (NameServer server = zones.start()) {
            return explain(
                    uri,
                    DnsSettings.defaults()
                            .withServers(List.of(server.hostAndPort()))
                            .withSearch(List.of()));
        }
    }

    private static Report explain(String uri, DnsSettings dns) {
        try (ManagedDiscovery discovery = new ManagedDiscovery(null, Duration.ZERO)) {
            return Report.of(discovery.prepare(ServiceSpec.of("", uri).withDns(dns)));
        }
    }
}
