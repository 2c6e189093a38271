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
 * Makes calls abortable, so that the {@link CallTracker} can free a caller whose server has died. A load-balancing
 * policy cannot close a connection that has open calls, so each call runs in a context of its own that can be
 * cancelled.
 *
 * <p>Cancelling ends the whole call, and would bypass the channel's retry policy. So a call that gRPC could still have
 * retried is replayed, with a first attempt that {@linkplain FailOnceCallCredentials fails before anything is sent}.
 * The channel's retry or hedging policy then decides whether another attempt follows.
 */
final class AbortInterceptor implements ClientInterceptor {

    /** The call option that holds the context to cancel in order to abort the call. */
    static final CallOptions.Key<Context.CancellableContext> CALL_CONTEXT =
            CallOptions.Key.create("discovered cancellation");

    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        return new AbortableCall<>(method, options, next);
    }

    private static final class AbortableCall<Q, R> extends ForwardingClientCall<Q, R> {
        private final MethodDescriptor<Q, R> method;
        private final CallOptions options;
        private final Channel next;
        private final Context callerContext = Context.current();

        /**
         * The context that an abort cancels. It is not cancelled when the call ends, because the channel may have
         * started the stream of a health check in it. That leaks nothing, since its parent refers to it only while a
         * call listens to it.
         */
        private volatile Context.CancellableContext callContext;

        private volatile ClientCall<Q, R> current;

        /** What the caller has done with the call so far, for a replay. Null once the call cannot be replayed. */
        private @Nullable List<Consumer<ClientCall<Q, R>>> recordedSteps;

        AbortableCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
            this.method = method;
            this.options = options;
            this.next = next;
            this.recordedSteps = method.getType().clientSendsOneMessage() ? new ArrayList<>() : null;
            this.callContext = callerContext.withCancellation();
            this.current = newCall(callContext, options);
        }

        private ClientCall<Q, R> newCall(Context.CancellableContext context, CallOptions callOptions) {
            Context previous = context.attach();
            try {
                return next.newCall(method, callOptions.withOption(CALL_CONTEXT, context));
            } finally {
                context.detach(previous);
            }
        }

        @Override
        protected ClientCall<Q, R> delegate() {
            return current;
        }

        private void recordAndRun(Consumer<ClientCall<Q, R>> step) {
            ClientCall<Q, R> call;
            synchronized (this) {
                call = current;
                if (recordedSteps != null) {
                    recordedSteps.add(step);
                }
            }
            step.accept(call);
        }

        /** Rules out a replay, because the server has answered or the caller has cancelled. */
        private synchronized void commit() {
            recordedSteps = null;
        }

        /** Replays the call if it was aborted and can still be replayed, and returns whether it did. */
        private synchronized boolean replayIfAborted(Status failure) {
            List<Consumer<ClientCall<Q, R>>> steps = recordedSteps;
            recordedSteps = null;
            if (steps == null || !callContext.isCancelled() || callerContext.isCancelled()) {
                return false;
            }
            callContext = callerContext.withCancellation();
            current = newCall(
                    callContext,
                    options.withCallCredentials(new FailOnceCallCredentials(failure, options.getCredentials())));
            steps.forEach(step -> step.accept(current));
            return true;
        }

        @Override
        public void start(Listener<R> listener, Metadata headers) {
            recordAndRun(call -> {
                // gRPC modifies the headers that it is given, so each replay needs a copy.
                Metadata copy = new Metadata();
                copy.merge(headers);
                call.start(new CallerContextListener(listener), copy);
            });
        }

        @Override
        public void request(int messages) {
            recordAndRun(call -> call.request(messages));
        }

        @Override
        public void setMessageCompression(boolean enabled) {
            recordAndRun(call -> call.setMessageCompression(enabled));
        }

        @Override
        public void sendMessage(Q message) {
            recordAndRun(call -> call.sendMessage(message));
        }

        @Override
        public void halfClose() {
            recordAndRun(ClientCall::halfClose);
        }

        @Override
        public void cancel(@Nullable String message, @Nullable Throwable cause) {
            commit();
            current.cancel(message, cause);
        }

        /**
         * Runs the listener in the caller's context, so that a call which the listener starts is not aborted together
         * with this one.
         */
        private final class CallerContextListener extends Listener<R> {
            private final Listener<R> listener;

            CallerContextListener(Listener<R> listener) {
                this.listener = listener;
            }

            @Override
            public void onHeaders(Metadata headers) {
                commit();
                callerContext.run(() -> listener.onHeaders(headers));
            }

            @Override
            public void onMessage(R message) {
                callerContext.run(() -> listener.onMessage(message));
            }

            @Override
            public void onReady() {
                callerContext.run(listener::onReady);
            }

            @Override
            public void onClose(Status status, Metadata trailers) {
                if (status.getCode() != Status.Code.UNAVAILABLE || !replayIfAborted(status)) {
                    callerContext.run(() -> listener.onClose(status, trailers));
                }
            }
        }
    }
}
