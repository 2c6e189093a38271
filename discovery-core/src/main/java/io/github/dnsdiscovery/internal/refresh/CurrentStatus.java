package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.net.URI;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable status of a watched service. It is published through one volatile field, so readers never see a mix of
 * two.
 */
public final class CurrentStatus implements ServiceStatus {

    public static final CurrentStatus BEFORE_FIRST_LOOKUP = new CurrentStatus(
            EndpointGroup.NONE,
            AnswerSummary.NONE,
            ServiceState.UNAVAILABLE,
            List.of(),
            null,
            null,
            null,
            null,
            null,
            Long.MAX_VALUE);

    private final EndpointGroup group;
    private final AnswerSummary summary;
    private final ServiceState state;
    private final List<Rejection> rejected;
    private final @Nullable Instant lastSuccess;
    private final @Nullable Instant nextRefresh;
    private final @Nullable String lastError;
    private final @Nullable String noRescan;
    private final @Nullable Retention retention;
    private final long overdueAtNanos;

    CurrentStatus(
            EndpointGroup group,
            AnswerSummary summary,
            ServiceState state,
            List<Rejection> rejected,
            @Nullable Instant lastSuccess,
            @Nullable Instant nextRefresh,
            @Nullable String lastError,
            @Nullable String noRescan,
            @Nullable Retention retention,
            long overdueAtNanos) {
        this.retention = retention;
        this.group = group;
        this.summary = summary;
        this.state = state;
        this.rejected = rejected;
        this.lastSuccess = lastSuccess;
        this.nextRefresh = nextRefresh;
        this.lastError = lastError;
        this.noRescan = noRescan;
        this.overdueAtNanos = overdueAtNanos;
    }

    /**
     * Returns this status, or a {@code STALE} one if the refresh is overdue. The reading thread checks that, because an
     * event loop that is stuck could not report it.
     */
    public CurrentStatus at(TimeSource time) {
        return state != ServiceState.FRESH || time.nanoTime() < overdueAtNanos
                ? this
                : new CurrentStatus(
                        group,
                        summary,
                        ServiceState.STALE,
                        rejected,
                        lastSuccess,
                        nextRefresh,
                        "its refresh is overdue. Unless the service was stopped or cancelled, check the JVM for a full heap or long pauses.",
                        noRescan,
                        retention,
                        overdueAtNanos);
    }

    /**
     * Returns this status with the problems of the targets' addresses added.
     *
     * @param oldest when DNS last confirmed the oldest of the stale addresses
     */
    public CurrentStatus withAddresses(@Nullable String error, @Nullable Instant oldest, List<Rejection> unusable) {
        return new CurrentStatus(
                group,
                summary,
                state == ServiceState.FRESH && error != null ? ServiceState.STALE : state,
                Stream.concat(rejected.stream(), unusable.stream())
                        .limit(Limits.REJECTIONS)
                        .toList(),
                lastSuccess != null && oldest != null && oldest.isBefore(lastSuccess) ? oldest : lastSuccess,
                nextRefresh,
                lastError != null ? lastError : error,
                noRescan,
                retention,
                overdueAtNanos);
    }

    @Override
    public List<DiscoveredEndpoint> endpoints() {
        return group.inOrder;
    }

    @Override
    public Optional<URI> uri() {
        return group.uri();
    }

    @Override
    public List<Rejection> rejected() {
        return rejected;
    }

    @Override
    public ServiceState state() {
        return state;
    }

    @Override
    public Optional<Instant> lastSuccess() {
        return Optional.ofNullable(lastSuccess);
    }

    @Override
    public Optional<Instant> nextRefresh() {
        return Optional.ofNullable(nextRefresh);
    }

    @Override
    public Optional<String> lastError() {
        return Optional.ofNullable(lastError);
    }

    public AnswerSummary summary() {
        return summary;
    }

    /** Returns the details of a stale service's endpoints, unless only the targets' addresses are stale. */
    public Optional<Retention> retention() {
        return Optional.ofNullable(retention);
    }

    /** Returns the reason if the scheme schedules no further lookup. */
    public Optional<String> noRescan() {
        return Optional.ofNullable(noRescan);
    }

    @Override
    public String toString() {
        return state + " " + group.inOrder;
    }
}
