package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** One request on its way through a service's endpoints: the rules of failover, for blocking and reactive clients. */
public final class HttpCall {
    private static final int SHORTEST_PROBE_MILLIS = 200;
    private static final int LONGEST_PROBE_MILLIS = 1000;

    /** What a client can tell of a try that failed. */
    public enum Progress {
        /** Its body was never asked for, which happens once there is a connection. */
        UNSENT,
        UNKNOWN,
        SENT
    }

    private final DiscoveredService service;
    private final URI asked;
    private final List<String> tried = new ArrayList<>(0);
    private DiscoveredEndpoint endpoint;
    private long started;

    public HttpCall(DiscoveredService service, URI asked) throws IOException {
        this.service = service;
        this.asked = asked;
        try {
            this.endpoint = service.select();
        } catch (DiscoveryException e) {
            throw unreachable(e.getMessage(), e);
        }
    }

    /** Where to send the next try. */
    public URI nextUri() {
        started = System.nanoTime();
        String base = HttpRouter.basePath(endpoint);
        // With no path of its own, a request gets the endpoint's as it is written.
        String path = !asked.getRawPath().isEmpty()
                ? base + asked.getRawPath()
                : base.isEmpty() ? "" : endpoint.uri().getRawPath();
        return URI.create((usesTls(endpoint) ? "https" : asked.getScheme()) + "://" + authority(endpoint) + path
                + (asked.getRawQuery() == null ? "" : "?" + asked.getRawQuery()));
    }

    /** Either side can ask for TLS, and DNS can never take it away. */
    private boolean usesTls(DiscoveredEndpoint target) {
        return target.uri().getScheme().equals("https") || "https".equalsIgnoreCase(asked.getScheme());
    }

    /** An HTTP client checks the certificate against the host that it dials, so TLS goes to the name. */
    private String host(DiscoveredEndpoint target) {
        return usesTls(target) ? ServiceHosts.tlsName(service, target) : target.host();
    }

    private String authority(DiscoveredEndpoint target) {
        return ServiceHosts.inUri(host(target)) + ":" + target.port();
    }

    /**
     * Ejects the endpoint if it is dead, and moves to the next if the request can safely go there. May block for a second.
     *
     * @return false if the failure is the caller's to handle
     * @throws IOException if no endpoint is left
     */
    public boolean failOver(Throwable failure, Progress progress) throws IOException {
        boolean unconnected = ConnectFailures.isConnectFailure(failure);
        // A client that follows a redirect fails alike for the host that it was sent on to.
        boolean dead = unconnected
                ? progress == Progress.UNSENT || !takesConnection()
                : ConnectFailures.isTimeout(failure) && !takesConnection();
        if (dead) {
            String failed = authority(endpoint);
            service.endpoints().stream()
                    .filter(same -> authority(same).equals(failed))
                    .forEach(same -> service.eject(same, failure));
            tried.add(failed);
        }
        if (!dead || !unconnected || progress == Progress.SENT) {
            return false;
        }
        DiscoveredEndpoint last = endpoint;
        endpoint = service.failoverOrder().stream()
                .filter(other -> !tried.contains(authority(other)))
                .findFirst()
                .orElseThrow(() -> unreachable(
                        "No endpoint of service " + service.name() + " takes a connection; tried " + tried
                                + (host(last).equals(last.host())
                                        ? ""
                                        : ". Despite resolve-addresses, TLS goes to the names, so the JVM must know them too"),
                        failure));
        return true;
    }

    private boolean takesConnection() {
        long millis = (System.nanoTime() - started) / 1_000_000 / 4;
        Duration timeout = Duration.ofMillis(Math.min(LONGEST_PROBE_MILLIS, Math.max(SHORTEST_PROBE_MILLIS, millis)));
        return TcpProbe.failureOf(new InetSocketAddress(host(endpoint), endpoint.port()), timeout) == null;
    }

    private static IOException unreachable(String message, Throwable cause) {
        IOException failure = new ConnectException(message);
        failure.initCause(cause);
        return failure;
    }
}
