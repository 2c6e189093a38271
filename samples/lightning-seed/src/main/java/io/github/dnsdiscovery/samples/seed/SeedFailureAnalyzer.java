package io.github.dnsdiscovery.samples.seed;

import io.github.dnsdiscovery.DiscoveryException;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows a broken file or a busy port without a stack trace. */
class SeedFailureAnalyzer extends AbstractFailureAnalyzer<DiscoveryException> {

    @Override
    protected FailureAnalysis analyze(Throwable failure, DiscoveryException cause) {
        return new FailureAnalysis(
                cause.getMessage(),
                "The settings are --seed.domain, --seed.nodes, --seed.address, --seed.port and --seed.name-server.",
                cause);
    }
}
