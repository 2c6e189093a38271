package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpMethod;

/**
 * One HTTP request to a service, across all of its attempts. It reports the result of each attempt to the route, and
 * decides whether another attempt follows. {@link BlockingExchange} and {@link ReactiveExchange} run the attempts.
 */
public final class HttpCall {

    private static final Set<HttpMethod> SAFE_METHODS = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS);

    /** A cancelled call counts as a failure of the server only if the caller has waited this long for the response. */
    private static final Duration MIN_WAIT_TO_COUNT_CANCELLATION = Duration.ofSeconds(1);

    private static final CompletableFuture<Optional<Attempt>> NO_NEXT_ATTEMPT =
            CompletableFuture.completedFuture(Optional.empty());

    private final DiscoveredService service;
    private final URI requestUri;
    private final boolean safeMethod;

    public HttpCall(DiscoveredService service, URI requestUri, HttpMethod method) {
        this.service = service;
        this.requestUri = requestUri;
        this.safeMethod = SAFE_METHODS.contains(method);
    }

    /** Returns the first attempt. The future is complete already, unless the service has no address yet. */
    CompletableFuture<Attempt> firstAttempt() {
        return service.router().first().thenApply(route -> newAttempt(route, true));
    }

    private Attempt nextAttempt(Route route) {
        return newAttempt(route, false);
    }

    private Attempt newAttempt(Route route, boolean movable) {
        DiscoveredEndpoint endpoint = route.endpoint();
        // TLS is used if the request or the endpoint asks for it, so DNS can never turn it off.
        String scheme = endpoint.uri().getScheme().equals("https") ? "https" : requestUri.getScheme();
        return new Attempt(service, ClientRoute.of(route), movable, scheme, pathAt(endpoint), requestUri.getRawQuery());
    }

    /** A request without a path of its own gets the endpoint's path exactly as it is written, with any final slash. */
    private String pathAt(DiscoveredEndpoint endpoint) {
        String basePath = basePath(endpoint);
        if (basePath.isEmpty()) {
            return requestUri.getRawPath();
        }
        return requestUri.getRawPath().isEmpty() ? endpoint.uri().getRawPath() : basePath + requestUri.getRawPath();
    }

    /**
     * Returns the path of an {@code http} or {@code https} endpoint without its final slash, and for any other an empty
     * path.
     */
    public static String basePath(DiscoveredEndpoint endpoint) {
        String scheme = endpoint.uri().getScheme();
        if (!scheme.equals("http") && !scheme.equals("https")) {
            return "";
        }
        String path = endpoint.uri().getRawPath();
        return path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }

    /**
     * Reports a response. Returns another attempt if the request is to be retried, and the response must then be
     * discarded.
     */
    Optional<Attempt> onResponse(Attempt attempt, int status) {
        attempt.endWithResponse();
        reportStatus(attempt.route(), status);
        return isUnavailable(status) ? retry(attempt) : Optional.empty();
    }

    /** Reports that the caller has cancelled the request. That says nothing about an attempt that has ended already. */
    public void onCancel(Attempt attempt) {
        if (!attempt.hasEnded()) {
            attempt.end();
            reportCancellation(attempt);
        }
    }

    /**
     * Reports a failure. The future gives the next attempt, or nothing if the caller is to get the failure as it is. It
     * fails with an exception that replaces the failure, as when no address is left.
     */
    CompletableFuture<Optional<Attempt>> onFailure(Attempt attempt, Throwable failure) {
        attempt.end();
        return switch (HttpFailures.classify(failure, attempt, requestUri)) {
            case CONNECT_FAILED -> onConnectFailure(attempt, failure);
            case CONNECT_FAILED_MAYBE_AFTER_REDIRECT -> failOverIfProbeFails(attempt, failure);
            case ADDRESS_NOT_ALLOWED -> tryOtherSelectedAddress(attempt);
            case TLS_NOT_SUPPORTED -> failOver(attempt, failure);
            case SERVER_NAME_NOT_VERIFIABLE -> CompletableFuture.failedFuture(unverifiableName(attempt, failure));
            case NO_RESPONSE -> {
                reportNoResponse(attempt.route());
                yield CompletableFuture.completedFuture(retry(attempt));
            }
            case INTERRUPTED -> {
                reportCancellation(attempt);
                yield NO_NEXT_ATTEMPT;
            }
            case REQUEST_BODY_FAILED, UNRELATED -> NO_NEXT_ATTEMPT;
        };
    }

    private CompletableFuture<Optional<Attempt>> onConnectFailure(Attempt attempt, Throwable failure) {
        attempt.route().connectFailed(failure);
        // A request that was sent can still end in a failed connect, if the library itself tried to repeat it.
        if (attempt.progress().isSent() && !isSafeToRepeat(attempt)) {
            return NO_NEXT_ATTEMPT;
        }
        return failOver(attempt, failure);
    }

    /**
     * If the address accepts a probe, the failed connect was to the target of a redirect, so the server has seen the
     * request.
     */
    private CompletableFuture<Optional<Attempt>> failOverIfProbeFails(Attempt attempt, Throwable failure) {
        return attempt.route()
                .probe()
                .handle((route, probeFailure) -> probeFailure == null)
                .thenCompose(reachable -> reachable ? NO_NEXT_ATTEMPT : onConnectFailure(attempt, failure));
    }

    /**
     * The address is not ejected, because other clients may be allowed to use it. The request does not go to a standby
     * either, because the better priority is not down.
     */
    private CompletableFuture<Optional<Attempt>> tryOtherSelectedAddress(Attempt attempt) {
        return attempt.route()
                .next()
                .handle((next, noneLeft) -> Optional.ofNullable(next)
                        .map(ClientRoute::of)
                        .filter(ClientRoute::isSelected)
                        .map(this::nextAttempt));
    }

    private CompletableFuture<Optional<Attempt>> failOver(Attempt attempt, Throwable failure) {
        return attempt.route()
                .next()
                .thenApply(next -> Optional.of(nextAttempt(next)))
                .exceptionallyCompose(noneLeft -> {
                    IOException unreachable = new ConnectException(
                            NestedExceptionUtils.getMostSpecificCause(noneLeft).getMessage());
                    unreachable.initCause(failure);
                    return CompletableFuture.failedFuture(unreachable);
                });
    }

    /**
     * Repeats a request that the server may have seen, if that is safe and the service's {@code retry} setting allows
     * it.
     */
    private Optional<Attempt> retry(Attempt attempt) {
        return isSafeToRepeat(attempt) ? attempt.route().retry().map(this::nextAttempt) : Optional.empty();
    }

    private boolean isSafeToRepeat(Attempt attempt) {
        return safeMethod && attempt.progress().isBodyRepeatable();
    }

    private IOException unverifiableName(Attempt attempt, Throwable failure) {
        return new IOException(
                "The request to service " + service.name()
                        + " was not sent, because this HTTP client cannot verify a certificate for "
                        + attempt.route().serverName() + ", a name with an underscore. Set discovery.services."
                        + service.name() + ".server-name to the name in the certificate.",
                failure);
    }

    /** Reports 502, 503 and 504 as failures of the address, and any other status as a success. */
    public static void reportStatus(Route route, int status) {
        if (isUnavailable(status)) {
            route.unavailable();
        } else {
            route.served();
        }
    }

    private static boolean isUnavailable(int status) {
        return status >= 502 && status <= 504;
    }

    /**
     * Has the address probed in case it is dead, and counts a failure in case it accepts connections but never answers.
     */
    public static void reportNoResponse(Route route) {
        route.callFailed();
        route.unavailable();
    }

    private static void reportCancellation(Attempt attempt) {
        if (!attempt.progress().isUnsent() && attempt.elapsed().compareTo(MIN_WAIT_TO_COUNT_CANCELLATION) >= 0) {
            reportNoResponse(attempt.route());
        } else {
            attempt.route().callFailed();
        }
    }
}
