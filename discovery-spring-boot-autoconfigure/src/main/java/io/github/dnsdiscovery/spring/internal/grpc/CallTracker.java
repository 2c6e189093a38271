package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the gRPC calls to one address. It holds the connection's lease, tells it whether a call waits for a response,
 * reports failed calls, and aborts the open calls when the server is dead.
 */
final class CallTracker extends ClientStreamTracer.Factory {

    private static final Set<Status.Code> NO_RESPONSE_CODES =
            Set.of(Status.Code.DEADLINE_EXCEEDED, Status.Code.CANCELLED, Status.Code.UNAVAILABLE);

    private final String service;
    private final ClientRoute route;
    private final ClientLease lease;
    /** Whether the connection goes through a proxy, so that a failed call says nothing about the address. */
    private final boolean proxied;

    private final Set<Tracer> openCalls = new HashSet<>();

    /**
     * The calls that have sent something since their last response. A stream that only listens is left out, because its
     * silence says nothing about the server.
     */
    private final Set<Tracer> awaitingResponse = new HashSet<>();

    private boolean shutDown;

    /**
     * Takes a lease for a connection that is about to be opened.
     *
     * @param drain runs when new calls are to go to another address
     */
    CallTracker(String service, ClientRoute route, boolean proxied, Runnable drain) {
        this.service = service;
        this.route = route.newCall();
        this.proxied = proxied;
        this.lease = this.route.lease(drain, this::abort);
        if (proxied) {
            lease.markProxied();
        }
    }

    /** Returns false if the address had lost its selection before the lease was taken, which then is not told to drain. */
    boolean wasSelected() {
        return lease.wasSelected();
    }

    @Override
    public ClientStreamTracer newClientStreamTracer(ClientStreamTracer.StreamInfo stream, Metadata headers) {
        Tracer tracer = new Tracer(stream.getCallOptions().getOption(AbortInterceptor.CALL_CONTEXT));
        update(() -> {
            openCalls.add(tracer);
            awaitingResponse.add(tracer);
        });
        return tracer;
    }

    void onConnected() {
        lease.onDataReceived();
    }

    /** Records that no new call will come. The lease is closed when the last open call has ended. */
    void shutdown() {
        update(() -> shutDown = true);
    }

    private synchronized void update(Runnable change) {
        change.run();
        lease.setAwaitingResponse(!awaitingResponse.isEmpty());
        if (shutDown && openCalls.isEmpty()) {
            lease.close();
        }
    }

    private void abort() {
        List<Tracer> calls;
        synchronized (this) {
            calls = List.copyOf(openCalls);
        }
        calls.stream()
                .map(tracer -> tracer.callContext)
                .filter(Objects::nonNull)
                .forEach(context -> context.cancel(Status.UNAVAILABLE
                        .withDescription("The call to " + route
                                + " was cancelled, because the server no longer answers, or it was taken out of use longer ago than discovery.services."
                                + service + ".drain-timeout. The server may have processed the call.")
                        .asException()));
    }

    private final class Tracer extends ClientStreamTracer {
        final Context.@Nullable CancellableContext callContext;
        private volatile boolean headersReceived;
        private volatile boolean trailersReceived;

        Tracer(Context.@Nullable CancellableContext callContext) {
            this.callContext = callContext;
        }

        @Override
        public void inboundHeaders() {
            headersReceived = true;
            lease.onDataReceived();
        }

        @Override
        public void inboundWireSize(long bytes) {
            lease.onDataReceived();
        }

        @Override
        public void outboundMessage(int number) {
            if (number > 0) {
                update(() -> {
                    if (openCalls.contains(this)) {
                        awaitingResponse.add(this);
                    }
                });
            }
        }

        @Override
        public void inboundMessage(int number) {
            update(() -> awaitingResponse.remove(this));
        }

        @Override
        public void inboundTrailers(Metadata trailers) {
            trailersReceived = true;
            inboundHeaders();
        }

        @Override
        public void streamClosed(Status status) {
            update(() -> {
                openCalls.remove(this);
                awaitingResponse.remove(this);
            });
            if (trailersReceived) {
                if (status.getCode() == Status.Code.UNAVAILABLE) {
                    // The server is alive, but may have stepped down or be stopping, so DNS may know its successor.
                    route.requestReResolution();
                }
            } else if (!proxied
                    && NO_RESPONSE_CODES.contains(status.getCode())
                    && !(headersReceived && status.getCode() == Status.Code.CANCELLED)) {
                route.callFailed();
            }
        }
    }
}
