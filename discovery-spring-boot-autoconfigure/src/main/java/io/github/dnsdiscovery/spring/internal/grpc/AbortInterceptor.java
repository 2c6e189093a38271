package io.github.dnsdiscovery.spring.internal.grpc;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Context;
import io.grpc.ForwardingClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets the balancer end an attempt, though it has no way to close a connection that has any. It cancels the whole call. One
 * that gRPC could still repeat is then made again with a first attempt that fails unsent, and so the channel's own policy
 * decides whether there is another.
 */
final class AbortInterceptor implements ClientInterceptor {

    static final CallOptions.Key<Context.CancellableContext> OF_CALL =
            CallOptions.Key.create("discovered cancellation");

    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        return new Call<>(method, options, next);
    }

    private static final class Call<Q, R> extends ForwardingClientCall<Q, R> {
        private final MethodDescriptor<Q, R> method;
        private final CallOptions options;
        private final Channel next;
        private final Context callers = Context.current();

        /**
         * Left open at the call's end, since the channel may have started a health check's stream in it. Its parent holds it
         * only while a call listens to it.
         */
        private volatile Context.CancellableContext own;

        private volatile ClientCall<Q, R> current;

        /** What the caller has done so far; null once the call cannot be made again. */
        private @Nullable List<Consumer<ClientCall<Q, R>>> steps;

        Call(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
            this.method = method;
            this.options = options;
            this.next = next;
            this.steps = method.getType().clientSendsOneMessage() ? new ArrayList<>() : null;
            this.own = callers.withCancellation();
            this.current = newCall(own, options);
        }

        private ClientCall<Q, R> newCall(Context.CancellableContext context, CallOptions chosen) {
            Context previous = context.attach();
            try {
                return next.newCall(method, chosen.withOption(OF_CALL, context));
            } finally {
                context.detach(previous);
            }
        }

        @Override
        protected ClientCall<Q, R> delegate() {
            return current;
        }

        private void take(Consumer<ClientCall<Q, R>> step) {
            ClientCall<Q, R> call;
            synchronized (this) {
                call = current;
                if (steps != null) {
                    steps.add(step);
                }
            }
            step.accept(call);
        }

        private synchronized void commit() {
            steps = null;
        }

        /** Says whether it did. */
        private synchronized boolean makeAgain(Status failure) {
            List<Consumer<ClientCall<Q, R>>> taken = steps;
            steps = null;
            if (taken == null || !own.isCancelled() || callers.isCancelled()) {
                return false;
            }
            own = callers.withCancellation();
            current = newCall(
                    own, options.withCallCredentials(new FailOnceCallCredentials(failure, options.getCredentials())));
            taken.forEach(step -> step.accept(current));
            return true;
        }

        @Override
        public void start(Listener<R> listener, Metadata headers) {
            take(call -> {
                // A call adds to its headers.
                Metadata copy = new Metadata();
                copy.merge(headers);
                call.start(new InCallersContext(listener), copy);
            });
        }

        @Override
        public void request(int messages) {
            take(call -> call.request(messages));
        }

        @Override
        public void setMessageCompression(boolean enabled) {
            take(call -> call.setMessageCompression(enabled));
        }

        @Override
        public void sendMessage(Q message) {
            take(call -> call.sendMessage(message));
        }

        @Override
        public void halfClose() {
            take(ClientCall::halfClose);
        }

        @Override
        public void cancel(@Nullable String message, @Nullable Throwable cause) {
            commit();
            current.cancel(message, cause);
        }

        /** A call that a listener starts must not end with this one. */
        private final class InCallersContext extends Listener<R> {
            private final Listener<R> listener;

            InCallersContext(Listener<R> listener) {
                this.listener = listener;
            }

            @Override
            public void onHeaders(Metadata headers) {
                commit();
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
                if (status.getCode() != Status.Code.UNAVAILABLE || !makeAgain(status)) {
                    callers.run(() -> listener.onClose(status, trailers));
                }
            }
        }
    }
}
