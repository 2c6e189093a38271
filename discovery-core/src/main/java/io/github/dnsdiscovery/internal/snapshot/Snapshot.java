package io.github.dnsdiscovery.internal.snapshot;

import io.github.dnsdiscovery.internal.dns.Answer;
import java.time.Instant;
import java.util.List;

/**
 * The answers that one good lookup read. It holds nothing of the service's URI.
 *
 * @param saved when DNS gave them
 */
public record Snapshot(Instant saved, List<Answer> answers) {}
