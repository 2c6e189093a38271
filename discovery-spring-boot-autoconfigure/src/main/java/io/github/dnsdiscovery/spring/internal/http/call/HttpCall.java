package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpMethod;

/** One request on its way through a service's routes: what is reported, and what may go on to another. */
public final class HttpCall {
    private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS);

    /** A caller that gives up sooner has its own reasons. */
    private static final Duration TELLING_WAIT = Duration.ofSeconds(1);

    private static final CompletableFuture<Optional<Attempt>> NO_FURTHER =
            CompletableFuture.completedFuture(Optional.empty());

    private final DiscoveredService service;
    private final URI asked;
    private final boolean safe;

    public HttpCall(DiscoveredService service, URI asked, HttpMethod method) {
        this.service = service;
        this.asked = asked;
        this.safe = SAFE.contains(method);
    }

    public CompletableFuture<Attempt> first() {
        return service.router().first().thenApply(route -> {
            Attempt attempt = attemptOn(route);
            attempt.wasDrawn();
            return attempt;
        });
    }

    private Attempt attemptOn(Route route) {
        URI endpoint = route.endpoint().uri();
        String base = ServiceMatcher.basePath(route.endpoint());
        // With no path of its own, a request gets the endpoint's as it is written.
        String path =
                !asked.getRawPath().isEmpty() ? base + asked.getRawPath() : base.isEmpty() ? "" : endpoint.getRawPath();
        // Either side can ask for TLS, and DNS can never take it away.
        return new Attempt(
                service,
                route,
                endpoint.getScheme().equals("https") ? "https" : asked.getScheme(),
                path,
                asked.getRawQuery());
    }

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

    public static void reportNoReply(Route route) {
        route.callFailed();
        route.unavailable();
    }

    /** Gives the try that takes the place of this reply, if any. */
    public Optional<Attempt> replied(Attempt attempt, int status) {
        attempt.end(true);
        reportStatus(attempt.route(), status);
        return isUnavailable(status) ? retry(attempt) : Optional.empty();
    }

    public void cancelled(Attempt attempt) {
        attempt.end(false);
        attempt.route().callFailed();
        if (attempt.progress() != Progress.UNSENT && attempt.age().compareTo(TELLING_WAIT) >= 0) {
            attempt.route().unavailable();
        }
    }

    /** Gives the next try, or none if the failure is the caller's to handle. It fails when no route is left. */
    public CompletableFuture<Optional<Attempt>> failed(Attempt attempt, Throwable failure) {
        attempt.end(false);
        Route route = attempt.route();
        Progress progress = attempt.progress();
        if (HttpFailures.isInterruption(failure)) {
            cancelled(attempt);
            return NO_FURTHER;
        }
        if (attempt.hasBodyFailed() || attempt.isAfterRedirect(failure)) {
            return NO_FURTHER;
        }
        if (progress != Progress.SENT && attempt.isWatched() && HttpFailures.isRefusedByGuard(failure)) {
            // The guard is this client's alone, and would sift a plain name's addresses too.
            return route.next()
                    .handle((next, noneLeft) -> Optional.ofNullable(next)
                            .filter(listed -> ClientRoute.of(listed).isSelected())
                            .map(this::attemptOn));
        }
        if (Causes.isConnectFailure(failure)
                || (progress == Progress.UNSENT
                        && attempt.isWatched()
                        && (attempt.wasAborted() || HttpFailures.isNetworkTimeout(failure)))) {
            // A client that follows a redirect fails alike for the host that it was sent on to.
            return progress == Progress.UNSENT || attempt.isWatched()
                    ? unconnected(attempt, failure)
                    : ClientRoute.of(route)
                            .probe()
                            .handle((reachable, unreachable) -> unreachable == null)
                            .thenCompose(reachable -> reachable ? NO_FURTHER : unconnected(attempt, failure));
        }
        if (OpenStackFallback.applies(service, asked, attempt, failure)) {
            return next(route, failure);
        }
        if (attempt.tls && route.serverName().indexOf('_') >= 0 && HttpFailures.isOfTheName(failure)) {
            return CompletableFuture.failedFuture(new IOException(
                    "This client cannot verify " + route.serverName()
                            + ", a name with an underscore. Set discovery.services." + service.name()
                            + ".server-name to the name in the certificate.",
                    failure));
        }
        if (!attempt.wasAborted() && !HttpFailures.isOfTheNetwork(failure)) {
            return NO_FURTHER;
        }
        reportNoReply(route);
        return CompletableFuture.completedFuture(retry(attempt));
    }

    private CompletableFuture<Optional<Attempt>> unconnected(Attempt attempt, Throwable failure) {
        attempt.route().connectFailed(failure);
        // What was sent is here only because the library itself went to repeat it.
        return attempt.progress() != Progress.SENT || (safe && !attempt.isBodySpent())
                ? next(attempt.route(), failure)
                : NO_FURTHER;
    }

    private CompletableFuture<Optional<Attempt>> next(Route route, Throwable failure) {
        return route.next().thenApply(next -> Optional.of(attemptOn(next))).exceptionallyCompose(noneLeft -> {
            IOException unreachable = new ConnectException(
                    NestedExceptionUtils.getMostSpecificCause(noneLeft).getMessage());
            unreachable.initCause(failure);
            return CompletableFuture.failedFuture(unreachable);
        });
    }

    private Optional<Attempt> retry(Attempt attempt) {
        return safe && !attempt.isBodySpent()
                ? ClientRoute.of(attempt.route()).retry().map(this::attemptOn)
                : Optional.empty();
    }
}
