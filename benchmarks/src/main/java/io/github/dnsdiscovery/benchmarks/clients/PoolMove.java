package io.github.dnsdiscovery.benchmarks.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.benchmarks.Fork;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.jdbc.core.JdbcTemplate;

/**
 * From the moment a name has another address to the first write there: {@code PoolMove ours|plain PORT}. Gives the median
 * and the longest time in seconds, and how many moves were not followed.
 */
@EnableAutoConfiguration
public final class PoolMove {
    public static final List<String> ADDRESSES = List.of("127.0.1.1", "127.0.1.2");
    private static final int MOVES = 15;

    /** Twice as long as the JVM caches an address. */
    private static final Duration GIVE_UP = Duration.ofSeconds(60);

    private static volatile List<Zone> zones = List.of();

    PoolMove() {}

    public static void main(String[] args) throws Exception {
        boolean ours = args[0].equals("ours");
        EventLoop loop = new EventLoop(TimeSource.SYSTEM);
        DnsServer dns = DnsServer.bind(
                loop, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), new ZoneResponder(() -> zones));
        loop.start("server");
        publish(ADDRESSES.get(0));
        JdbcTemplate jdbc = new SpringApplicationBuilder(PoolMove.class)
                .properties(
                        "logging.level.root=off",
                        "spring.datasource.username=app",
                        "spring.datasource.url=jdbc:postgresql://"
                                + (ours ? "db.discovered" : "writer.bench.test:" + args[1]) + "/postgres",
                        "discovery.dns.servers=" + Addresses.format(dns.address()),
                        "discovery.services.db.min-refresh=1s",
                        "discovery.services.db.uri=dns://writer.bench.test.:" + args[1])
                .run()
                .getBean(JdbcTemplate.class);
        secondsUntilWriteReaches(ADDRESSES.get(0), jdbc);

        List<Double> seconds = new ArrayList<>();
        boolean followed = true;
        for (int move = 1; move <= MOVES && followed; move++) {
            // The moves fall evenly over the refresh interval.
            Thread.sleep(2000L + 1000L * move / MOVES);
            String address = ADDRESSES.get(move % 2);
            publish(address);
            seconds.add(secondsUntilWriteReaches(address, jdbc));
            followed = Collections.max(seconds) < GIVE_UP.toSeconds();
        }
        Fork.report(Fork.median(seconds), Collections.max(seconds), followed ? 0 : 1);
    }

    /** The hosts file is what the JVM's own resolver reads in a benchmark. */
    private static void publish(String address) throws IOException {
        zones = List.of(ZoneFile.parse("bench.test.zone", ("writer 1 A " + address).getBytes(UTF_8)));
        Files.writeString(
                Path.of(System.getProperty("jdk.net.hosts.file")),
                "127.0.0.1 localhost\n" + address + " writer.bench.test\n");
    }

    private static double secondsUntilWriteReaches(String address, JdbcTemplate jdbc) throws InterruptedException {
        long start = System.nanoTime();
        while (!address.equals(jdbc.queryForObject(
                        "insert into t values (1) returning host(inet_server_addr())", String.class))
                && System.nanoTime() - start < GIVE_UP.toNanos()) {
            Thread.sleep(5);
        }
        return (System.nanoTime() - start) / 1e9;
    }
}
