package io.github.dnsdiscovery.internal.snapshot;

import io.github.dnsdiscovery.internal.dns.Answer;
import java.time.Instant;
import java.util.List;

/**
 * The answers of one successful lookup. It does not hold the service's URI, which may contain secrets.
 *
 * @param saved when DNS gave the answers
 */
public record Snapshot(Instant saved, List<Answer> answers) {}
