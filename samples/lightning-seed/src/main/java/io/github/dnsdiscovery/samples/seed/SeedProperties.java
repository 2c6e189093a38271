package io.github.dnsdiscovery.samples.seed;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings under {@code seed}.
 *
 * @param domain the seed root domain
 * @param nodes the file of nodes; by default the example beside the sample
 * @param nameServer the host that the domain is delegated to; by default {@code ns.DOMAIN}
 */
@ConfigurationProperties(value = "seed", ignoreUnknownFields = false)
record SeedProperties(
        @DefaultValue("seed.example.com") String domain,
        @Nullable String nodes,
        @DefaultValue("127.0.0.1") InetAddress address,
        @DefaultValue("5300") int port,
        @Nullable String nameServer) {}
