package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The calls on one route. It reports what becomes of them, and ends them when their server is dead. */
final class CallTracker extends ClientStreamTracer.Factory {

    private static final Set<Status.Code> NO_REPLY =
            Set.of(Status.Code.DEADLINE_EXCEEDED, Status.Code.CANCELLED, Status.Code.UNAVAILABLE);

    private final Route route;
    private final Lease lease;
    private final boolean direct;
    private final Set<Tracer> open = new HashSet<>();

    /** Those that have sent something since their last reply. A stream that only listens says nothing of the server. */
    private final Set<Tracer> waiting = new HashSet<>();

    private boolean retired;

    /** {@code direct} is false through a proxy, where probes of the route mean nothing. */
    CallTracker(Route route, boolean direct, Runnable drain) {

        this.route = route;
        this.direct = direct;
        this.lease = route.lease(drain, direct ? this::abort : () -> {});
    }

    @Override
    public ClientStreamTracer newClientStreamTracer(ClientStreamTracer.StreamInfo stream, Metadata headers) {
        Tracer tracer = new Tracer(stream.getCallOptions().getOption(AbortInterceptor.OF_CALL));
        update(() -> {
            open.add(tracer);
            waiting.add(tracer);
        });
        return tracer;
    }

    void connected() {
        lease.onDataReceived();
    }

    /** No new call comes; the lease ends with the last. */
    void retire() {
        update(() -> retired = true);
    }

    private synchronized void update(Runnable change) {
        change.run();
        lease.setAwaitingResponse(direct && !waiting.isEmpty());
        if (retired && open.isEmpty()) {
            lease.close();
        }
    }

    private void abort() {
        List<Tracer> stuck;
        synchronized (this) {
            stuck = List.copyOf(open);
        }
        stuck.stream()
                .map(tracer -> tracer.call)
                .filter(Objects::nonNull)
                .forEach(call -> call.cancel(Status.UNAVAILABLE
                        .withDescription("The server " + route + " is dead, or has been out of DNS for drain-timeout")
                        .asException()));
    }

    private final class Tracer extends ClientStreamTracer {
        final Context.@Nullable CancellableContext call;
        private volatile boolean answered;
        private volatile boolean endedByServer;

        Tracer(Context.@Nullable CancellableContext call) {
            this.call = call;
        }

        @Override
        public void inboundHeaders() {
            answered = true;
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
                    if (open.contains(this)) {
                        waiting.add(this);
                    }
                });
            }
        }

        @Override
        public void inboundMessage(int number) {
            update(() -> waiting.remove(this));
        }

        @Override
        public void inboundTrailers(Metadata trailers) {
            endedByServer = true;
            inboundHeaders();
        }

        @Override
        public void streamClosed(Status status) {
            update(() -> {
                open.remove(this);
                waiting.remove(this);
            });
            if (endedByServer) {
                if (status.getCode() == Status.Code.UNAVAILABLE) {
                    route.wrongRole();
                }
            } else if (direct
                    && NO_REPLY.contains(status.getCode())
                    && !(answered && status.getCode() == Status.Code.CANCELLED)) {
                route.callFailed();
            }
        }
    }
}
