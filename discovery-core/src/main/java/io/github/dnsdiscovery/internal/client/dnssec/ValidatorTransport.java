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

/** Carries the validator's queries, those for keys too, over our own client, which ignores dnsjava's settings. */
final class ValidatorTransport implements Resolver {
    private final ReplyScrubber scrubber;

    ValidatorTransport(ReplyScrubber scrubber) {
        this.scrubber = scrubber;
    }

    /** One validation. The validator hands its executor on to every query, which is how each finds its deadline. */
    static final class Validation implements Executor {
        private final Scheduler scheduler;
        private final Exchanger servers;
        private final long deadline;
        private final CompletableFuture<Reply> result;
        private @Nullable Reply first;

        Validation(Scheduler scheduler, Exchanger servers, long deadline, CompletableFuture<Reply> result) {
            this.scheduler = scheduler;
            this.servers = servers;
            this.deadline = deadline;
            this.result = result;
        }

        @Override
        public void execute(Runnable task) {
            scheduler.execute(task);
        }

        /** What the servers said to the question itself. */
        String said() {
            return first == null ? "not asked" : first.said().get();
        }

        Reply.@Nullable Origin origin() {
            return first == null ? null : first.origin();
        }

        private void send(Question question, CompletableFuture<Message> answer) {
            CompletableFuture<Reply> exchange = servers.exchange(question, deadline);
            Futures.then(result, abandoned -> exchange.complete(abandoned));
            Futures.then(exchange, reply -> {
                if (reply.message() == null) {
                    // The validator is never told, since it would remember a key as bad that was only late.
                    result.complete(
                            first == null
                                    ? reply
                                    : Reply.failure("DNSSEC needs " + question + ": "
                                            + reply.said().get()));
                } else if (!result.isDone()) {
                    first = first == null ? reply : first;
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

    /** Keeps the stages that the validator hangs on our futures off the JVM's common pool. */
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
