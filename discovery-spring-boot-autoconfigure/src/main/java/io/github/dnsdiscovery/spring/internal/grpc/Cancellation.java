package io.github.dnsdiscovery.spring.internal.grpc;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Context;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;

/** Lets the balancer end a call, since it has no way to close a connection that has any. */
final class Cancellation implements ClientInterceptor {

    static final CallOptions.Key<Context.CancellableContext> OF_CALL =
            CallOptions.Key.create("discovered cancellation");

    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        Context callers = Context.current();
        Context.CancellableContext own = callers.withCancellation();
        Context previous = own.attach();
        try {
            return new SimpleForwardingClientCall<>(next.newCall(method, options.withOption(OF_CALL, own))) {
                @Override
                public void start(Listener<R> listener, Metadata headers) {
                    super.start(new InCallersContext<>(listener, callers, own), headers);
                }
            };
        } finally {
            own.detach(previous);
        }
    }

    /** A call that a listener starts must not end with this one. */
    private static final class InCallersContext<R> extends ClientCall.Listener<R> {
        private final ClientCall.Listener<R> listener;
        private final Context callers;
        private final Context.CancellableContext own;

        InCallersContext(ClientCall.Listener<R> listener, Context callers, Context.CancellableContext own) {
            this.listener = listener;
            this.callers = callers;
            this.own = own;
        }

        @Override
        public void onHeaders(Metadata headers) {
            callers.run(() -> listener.onHeaders(headers));
        }

        @Override
        public void onMessage(R message) {
            callers.run(() -> listener.onMessage(message));
        }

        @Override
        public void onReady() {
            callers.run(listener::onReady);
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            own.close();
            callers.run(() -> listener.onClose(status, trailers));
        }
    }
}
