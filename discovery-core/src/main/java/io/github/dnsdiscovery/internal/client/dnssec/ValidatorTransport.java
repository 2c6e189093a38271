package io.github.dnsdiscovery.internal.client.dnssec;

import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.Reply;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.EDNSOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.TSIG;

/**
 * Sends the validator's queries through our own client. That client has its own settings, so dnsjava's setters do
 * nothing.
 */
final class ValidatorTransport implements Resolver {
    private final ReplyScrubber scrubber;

    ValidatorTransport(ReplyScrubber scrubber) {
        this.scrubber = scrubber;
    }

    /**
     * The state of one validation. The validator passes its executor to every query, so this class implements {@link
     * Executor} to give each query its deadline.
     */
    static final class Validation implements Executor {
        private final Scheduler scheduler;
        private final Exchanger servers;
        private final long deadlineNanos;
        private final CompletableFuture<Reply> result;
        private @Nullable Reply first;

        Validation(Scheduler scheduler, Exchanger servers, long deadlineNanos, CompletableFuture<Reply> result) {
            this.scheduler = scheduler;
            this.servers = servers;
            this.deadlineNanos = deadlineNanos;
            this.result = result;
        }

        @Override
        public void execute(Runnable task) {
            scheduler.execute(task);
        }

        /** Returns what the servers replied to the original question. */
        String diagnostic() {
            return first == null ? "not asked" : first.diagnostic().get();
        }

        Reply.@Nullable Origin origin() {
            return first == null ? null : first.origin();
        }

        private void send(Question question, CompletableFuture<Message> answer) {
            CompletableFuture<Reply> exchange = servers.exchange(question, deadlineNanos);
            Futures.then(result, abandoned -> exchange.complete(abandoned));
            Futures.then(exchange, reply -> {
                if (reply.message() == null) {
                    // The failure is not passed to the validator, which would cache a key as bad when it was only late.
                    result.complete(
                            first == null
                                    ? reply
                                    : Reply.failure("DNSSEC validation needs " + question + ", and that query failed: "
                                            + reply.diagnostic().get()));
                } else if (!result.isDone()) {
                    if (first == null) {
                        first = reply;
                    }
                    answer.complete(reply.message());
                }
            });
        }
    }

    @Override
    public CompletionStage<Message> sendAsync(Message query, Executor executor) {
        Validation validation = (Validation) executor;
        CompletableFuture<Message> answer = new OnScheduler<>(validation);
        Question question =
                new Question(query.getQuestion().getName(), query.getQuestion().getType());
        validation.execute(() -> validation.send(question, answer));
        return answer.thenApply(reply -> scrubber.scrub(reply, question));
    }

    @Override
    public void setPort(int port) {}

    @Override
    public void setTCP(boolean flag) {}

    @Override
    public void setIgnoreTruncation(boolean flag) {}

    @Override
    public void setEDNS(int version, int payloadSize, int flags, List<EDNSOption> options) {}

    @Override
    public void setTSIGKey(TSIG key) {}

    @Override
    public void setTimeout(Duration timeout) {}

    /**
     * A future whose asynchronous stages run on the event loop, so that the validator does not use the JVM's common
     * pool.
     */
    private static final class OnScheduler<T> extends CompletableFuture<T> {
        private final Executor executor;

        OnScheduler(Executor executor) {
            this.executor = executor;
        }

        @Override
        public Executor defaultExecutor() {
            return executor;
        }

        @Override
        public <U> CompletableFuture<U> newIncompleteFuture() {
            return new OnScheduler<>(executor);
        }
    }
}
