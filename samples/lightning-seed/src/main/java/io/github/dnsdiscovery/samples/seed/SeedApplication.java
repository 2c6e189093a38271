package io.github.dnsdiscovery.samples.seed;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.server.NameServer;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Objects;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.system.ApplicationHome;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.annotation.EnableScheduling;

/** Serves the nodes of a file as a DNS seed. */
@SpringBootApplication
@EnableScheduling
@EnableConfigurationProperties(SeedProperties.class)
public class SeedApplication {

    public static void main(String[] args) {
        SpringApplication.run(SeedApplication.class, args);
    }

    @Bean
    WatchedNodes nodes(SeedProperties seed) {
        Path example =
                new ApplicationHome(SeedApplication.class).getDir().toPath().resolveSibling("nodes.txt");
        return new WatchedNodes(seed.nodes() == null ? example : Path.of(seed.nodes()));
    }

    @Bean
    NameServer seed(SeedProperties seed, WatchedNodes nodes) {
        if (seed.port() < 0 || seed.port() > 65535) {
            throw new DiscoveryException(
                    "--seed.port is " + seed.port() + ". Give one from 1 to 65535, or 0 for any free one.");
        }
        NameServer server = NameServer.builder()
                .address(new InetSocketAddress(seed.address(), seed.port()))
                .lightningSeed(
                        seed.domain(), Objects.requireNonNullElse(seed.nameServer(), "ns." + seed.domain()), nodes)
                .start();
        System.out.printf(
                "Try:  dig @%s -p %d %s SRV%n",
                seed.address().getHostAddress(), server.address().getPort(), seed.domain());
        return server;
    }
}
