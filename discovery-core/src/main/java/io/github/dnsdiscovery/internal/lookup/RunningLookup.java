package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;

/** One lookup, on the scheduler. It asks each question once, and ends within the network's timeout. */
public final class RunningLookup implements Lookup {

    private static final long STRAGGLER_GRACE = Duration.ofSeconds(1).toNanos();

    private final ServiceDefinition definition;
    private final PreviousLookup history;
    private final Scheduler scheduler;
    private final RandomGenerator random;
    private final DnsSession dns;
    private final long deadline;
    private final CompletableFuture<LookupResult> outcome = new CompletableFuture<>();
    private final Map<Question, CompletableFuture<Answer>> queries = new LinkedHashMap<>();
    private final Map<Question, PreviousLookup.CachedAnswer> kept = new HashMap<>();
    private final Rejections rejections = new Rejections();
    private final List<Scheduler.Timer> graces = new ArrayList<>(0);
    private int hurried;
    private long ttl = Answer.NO_TTL;
    private long oldestRecalled = Long.MAX_VALUE;
    private @Nullable Answer recalledFor;
    private boolean heardAnything;
    private boolean ended;

    private RunningLookup(
            ServiceDefinition definition,
            DnsSession dns,
            PreviousLookup history,
            Scheduler scheduler,
            RandomGenerator random) {
        this.definition = definition;
        this.dns = dns;
        this.history = history;
        this.scheduler = scheduler;
        this.random = random;
        this.deadline = scheduler.nanoTime() + definition.client().timeout().toNanos();
    }

    /** The future never fails. */
    public static CompletableFuture<LookupResult> run(
            ServiceDefinition definition,
            DnsSession dns,
            PreviousLookup history,
            Scheduler scheduler,
            RandomGenerator random) {
        RunningLookup session = new RunningLookup(definition, dns, history, scheduler, random);
        try {
            Futures.then(definition.source().find(session), session::found, session::failed);
        } catch (RuntimeException e) {
            session.failed(e);
        }
        return session.outcome;
    }

    @Override
    public CompletableFuture<Answer> ask(Name name, int type) {
        return query(new Question(name, type)).thenApply(answer -> {
            ttl = Math.min(ttl, answer.ttl());
            return answer;
        });
    }

    @Override
    public CompletableFuture<Answer> askOrRecall(Name name, int type) {
        return ask(name, type).thenApply(answer -> {
            long now = scheduler.nanoTime();
            PreviousLookup.CachedAnswer earlier = history.kept().get(answer.question());
            if (!answer.failed()) {
                return keep(new PreviousLookup.CachedAnswer(answer, now, false));
            }
            if (ended
                    || earlier == null
                    || now - earlier.time() >= definition.rule().maxStale()) {
                return answer;
            }
            recalledFor = recalledFor == null ? answer : recalledFor;
            oldestRecalled = Math.min(oldestRecalled, earlier.time());
            return keep(earlier);
        });
    }

    @Override
    public CompletableFuture<Answer> askOnce(Name name, int type) {
        Question question = new Question(name, type);
        PreviousLookup.CachedAnswer earlier = history.kept().get(question);
        if (earlier != null && !earlier.stored()) {
            return completedFuture(keep(earlier));
        }
        return query(question)
                .thenApply(answer -> answer.failed()
                        ? answer
                        : keep(new PreviousLookup.CachedAnswer(answer, scheduler.nanoTime(), false)));
    }

    private Answer keep(PreviousLookup.CachedAnswer answer) {
        kept.put(answer.answer().question(), answer);
        return answer.answer();
    }

    private CompletableFuture<Answer> query(Question question) {
        CompletableFuture<Answer> answer = queries.get(question);
        if (answer == null) {
            if (queries.size() >= Limits.QUERIES_PER_LOOKUP) {
                failed(
                        new DiscoveryException(
                                "the lookup needs more queries than the limit of " + Limits.QUERIES_PER_LOOKUP
                                        + ": publish fewer targets under one name, or have the server send their addresses along"));
            }
            if (ended) {
                return completedFuture(Answer.failure(question, "not asked"));
            }
            answer = dns.ask(question, deadline);
            queries.put(question, answer);
        }
        return answer;
    }

    @Override
    public void hurry() {
        int underWay = queries.size();
        if (!ended && underWay > hurried) {
            hurried = underWay;
            graces.add(scheduler.schedule(
                    STRAGGLER_GRACE, () -> abandon(underWay, "no reply within a second of the other answers")));
        }
    }

    @Override
    public List<Name> candidates(Name name) {
        return definition.client().candidates(name);
    }

    @Override
    public void expireWith(Record record) {
        ttl = Math.min(ttl, Answer.ttlOf(record));
    }

    @Override
    public void reject(String record, String reason) {
        rejections.add(record, reason);
    }

    @Override
    public boolean isFirst() {
        return history.first();
    }

    @Override
    public List<DiscoveredEndpoint> current() {
        return history.endpoints();
    }

    @Override
    public RandomGenerator random() {
        return random;
    }

    private void found(SchemeResult found) {
        List<Answer> answers = answersRead();
        if (recalledFor != null && !heardAnything) {
            fail(Answer.explain(List.of(recalledFor)));
        } else if (found.endpoints().isEmpty() && found.withdrawal() == null) {
            fail("DNS lists no usable endpoint. Correct or publish the records.");
        } else {
            String partialFailure = recalledFor == null ? null : Printable.of(Answer.explain(List.of(recalledFor)));
            long asOf = Math.min(oldestRecalled, scheduler.nanoTime());
            end(new LookupResult.Success(
                    found, rejections.list(), ttl, asOf, partialFailure, answers, Map.copyOf(kept)));
        }
    }

    private List<Answer> answersRead() {
        Map<Question, Answer> answers = new LinkedHashMap<>();
        for (Map.Entry<Question, CompletableFuture<Answer>> query : queries.entrySet()) {
            Answer answer =
                    query.getValue().isDone() ? query.getValue().join() : Answer.failure(query.getKey(), "not awaited");
            heardAnything |= !answer.failed();
            answers.put(query.getKey(), answer);
        }
        for (PreviousLookup.CachedAnswer answer : kept.values()) {
            answers.put(answer.answer().question(), answer.answer());
        }
        return List.copyOf(answers.values());
    }

    private void failed(Throwable failure) {
        if (failure instanceof DiscoveryException expected) {
            fail(expected.getMessage());
        } else {
            // Its message may quote a URI, and so a password.
            fail("a defect in DNS Discovery threw " + failure.getClass().getName() + " at "
                    + Arrays.stream(failure.getStackTrace()).limit(5).toList() + ". Please report it.");
        }
    }

    private void fail(String cause) {
        end(new LookupResult.Failure(Printable.of(cause) + rejections.summary(), rejections.list()));
    }

    private void end(LookupResult result) {
        if (ended) {
            return;
        }
        ended = true;
        abandon(queries.size(), "not awaited");
        for (Scheduler.Timer grace : graces) {
            grace.cancel();
        }
        dns.release();
        outcome.complete(result);
    }

    /** Gives up on those of the first queries that are still open. */
    private void abandon(int first, String reason) {
        for (Map.Entry<Question, CompletableFuture<Answer>> query :
                new ArrayList<>(queries.entrySet()).subList(0, first)) {
            if (!query.getValue().isDone()) {
                query.getValue().complete(Answer.failure(query.getKey(), reason));
            }
        }
    }
}
