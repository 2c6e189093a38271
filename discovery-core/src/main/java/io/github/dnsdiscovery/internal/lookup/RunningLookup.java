package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.text.Printable;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;

/**
 * One lookup in progress, on the event loop. It ends within {@code dns.timeout}, or shortly afterwards if an unexpected
 * error is thrown.
 */
public final class RunningLookup implements Lookup {
    private static final long HALF_SECOND_NANOS = Duration.ofMillis(500).toNanos();

    private final ServiceDefinition definition;
    private final LookupCache cache;
    private final DnsSession dns;
    private final Scheduler scheduler;
    private final RandomGenerator random;
    private final long deadlineNanos;
    private final Scheduler.Timer watchdog;
    private final CompletableFuture<LookupResult> result = new CompletableFuture<>();
    private final Map<Question, CompletableFuture<Answer>> asked = new HashMap<>();
    private final PartialAnswers answers;
    private final Rejections rejections = new Rejections();
    private final LookupQueries queries;
    private final HostLookup hosts;

    /** Whether the answers come from a snapshot, which also holds what the hosts file and the JVM said. */
    private final boolean replay;

    private @Nullable CompletableFuture<Map<Question, CachedAnswer>> staleAnswers;
    private Scheduler.@Nullable Timer slow;
    private long ttl = Answer.NO_TTL;
    private int bestPriority = Integer.MAX_VALUE;
    private int lastServerIndex;

    private RunningLookup(
            ServiceDefinition definition,
            DnsSession dns,
            boolean replay,
            LookupCache cache,
            Scheduler scheduler,
            RandomGenerator random) {
        this.definition = definition;
        this.cache = cache;
        this.dns = dns;
        this.scheduler = scheduler;
        this.random = random;
        this.deadlineNanos =
                scheduler.nanoTime() + definition.client().timeout().toNanos();
        this.watchdog = scheduler.newTimer(this::onDeadlinePassed);
        this.answers = new PartialAnswers(scheduler, definition.rule().maxStale());
        this.replay = replay;
        this.hosts = new HostLookup(definition, cache, scheduler, deadlineNanos);
        this.queries = new LookupQueries(dns, scheduler, deadlineNanos);
    }

    /** The future never fails. Completing it from outside abandons the lookup. */
    public static CompletableFuture<LookupResult> ask(
            ServiceDefinition definition, LookupCache cache, Scheduler scheduler, RandomGenerator random) {
        if (!definition.client().isEnabled()) {
            return completedFuture(LookupResult.Failure.of(
                    "DNS lookups are disabled. Set " + Setting.fullName(definition.spec(), "fallback")
                            + " to the host:port or URL of a server, or enable lookups with "
                            + Setting.fullName(definition.spec(), "dns.enabled") + "=true."));
        }
        return ask(definition, definition.client()::open, cache, scheduler, random);
    }

    /**
     * Like the other {@code ask}, but in a session that the caller supplies. The lookup begins once the system's DNS
     * settings have been read.
     */
    public static CompletableFuture<LookupResult> ask(
            ServiceDefinition definition,
            Supplier<DnsSession> session,
            LookupCache cache,
            Scheduler scheduler,
            RandomGenerator random) {
        CompletableFuture<LookupResult> result = new CompletableFuture<>();
        Consumer<Throwable> fail = thrown -> result.complete(LookupResult.Failure.unexpected(thrown));
        Runnable begin = () -> {
            if (!result.isDone()) {
                CompletableFuture<LookupResult> running =
                        new RunningLookup(definition, session.get(), false, cache, scheduler, random).start();
                Futures.then(running, result::complete);
                Futures.then(result, running::complete);
            }
        };
        try {
            Futures.then(definition.client().refreshSystemConfig().thenRun(begin), begun -> {}, fail);
        } catch (Throwable thrown) {
            fail.accept(thrown);
        }
        return result;
    }

    /** Runs the scheme on stored answers alone, so the lookup has ended when this method returns. */
    public static CompletableFuture<LookupResult> replay(
            ServiceDefinition definition,
            DnsSession stored,
            LookupCache cache,
            Scheduler scheduler,
            RandomGenerator random) {
        return new RunningLookup(definition, stored, true, cache, scheduler, random).start();
    }

    private CompletableFuture<LookupResult> start() {
        watchdog.set(deadlineNanos - scheduler.nanoTime() + HALF_SECOND_NANOS);
        try {
            Futures.then(result, ended -> release());
            Futures.then(definition.source().find(this).thenAccept(this::found), done -> {}, this::failed);
        } catch (Throwable thrown) {
            failed(thrown);
        }
        return result;
    }

    @Override
    public CompletableFuture<Answer> ask(Name name, int type) {
        return ask(new Question(name, type), true);
    }

    @Override
    public CompletableFuture<Answer> askOnce(Name name, int type) {
        Question question = new Question(name, type);
        CachedAnswer earlier = cache.previous().cachedAnswers().get(question);
        return earlier != null && !earlier.fromSnapshot() && !earlier.answer().failed()
                ? completedFuture(answers.reuse(earlier))
                : ask(question, false);
    }

    private CompletableFuture<Answer> ask(Question question, boolean expires) {
        CompletableFuture<Answer> answer = asked.get(question);
        if (answer == null) {
            answer = prefetch(question.name(), question.type()).thenCompose(reply -> read(reply, expires));
            asked.put(question, answer);
        }
        return answer;
    }

    private CompletableFuture<Answer> read(Answer answer, boolean expires) {
        if (answer.status() == Answer.Status.BOGUS) {
            fail(answer.describe() + ".", List.of());
            return completedFuture(answer);
        }
        if (answer.failed() && definition.source().isOptional(answer.question())) {
            return completedFuture(answers.recordOptionalFailure(answer));
        }
        if (answer.failed()) {
            return staleAnswers()
                    .thenApply(
                            earlier -> answers.recordFailure(answer, lastFromNameServers(answer.question(), earlier)));
        }
        if (!answer.hasRecords() && answer.serverIndex() > 0) {
            return staleAnswers()
                    .thenApply(earlier -> readDenial(answer, lastFromNameServers(answer.question(), earlier), expires));
        }
        return completedFuture(accept(answer, expires));
    }

    /**
     * Returns the last answer if a name server gave it. One from the hosts file or the JVM is not used as a stale
     * answer here, because those sources are asked again.
     */
    private static @Nullable CachedAnswer lastFromNameServers(Question question, Map<Question, CachedAnswer> earlier) {
        CachedAnswer last = earlier.get(question);
        return last == null || last.answer().isFromSystem() ? null : last;
    }

    /** A private zone is often on the first server alone. While that server is down, a later one's denial is an outage. */
    private Answer readDenial(Answer denial, @Nullable CachedAnswer earlier, boolean expires) {
        if (earlier != null && earlier.answer().hasRecords() && earlier.answer().serverIndex() < denial.serverIndex()) {
            return answers.recordFailure(
                    Answer.failure(
                            denial.question(),
                            "the name server that had the records gave no answer, and a later one does not know them; "
                                    + denial.diagnostic()),
                    earlier);
        }
        return accept(denial, expires);
    }

    private Answer accept(Answer answer, boolean expires) {
        lastServerIndex = answer.serverIndex();
        if (expires) {
            ttl = Math.min(ttl, answer.ttl());
        }
        if (answer.hasRecords() && !answer.diagnostic().isEmpty()) {
            reject(answer.question().toString(), answer.diagnostic());
        }
        return answers.recordAnswer(answer);
    }

    private CompletableFuture<Map<Question, CachedAnswer>> staleAnswers() {
        if (staleAnswers == null) {
            staleAnswers = cache.staleAnswers().copy();
        }
        return staleAnswers;
    }

    @Override
    public CompletableFuture<Answer> prefetch(Name name, int type) {
        try {
            return queries.send(new Question(name, type));
        } catch (DiscoveryException pastTheLimit) {
            fail(pastTheLimit.getMessage(), List.of());
            throw pastTheLimit;
        }
    }

    @Override
    public Answer acceptAdditional(List<Record> records) {
        Answer answer = Answer.of(
                        new Question(records.get(0).getName(), records.get(0).getType()), records, false, "")
                .withServerIndex(lastServerIndex);
        ttl = Math.min(ttl, answer.ttl());
        return answers.recordAnswer(answer);
    }

    @Override
    public void shortenTimeout(Name name, int type) {
        queries.shortenTimeout(new Question(name, type));
    }

    @Override
    public void awaitUntilFollowUp(Name name, int type) {
        queries.awaitUntilFollowUp(new Question(name, type));
    }

    @Override
    public CompletableFuture<Answer> skip(Name name, int type, String reason) {
        return read(Answer.failure(new Question(name, type), reason), true);
    }

    @Override
    public void reportPriority(int priority) {
        bestPriority = Math.min(bestPriority, priority);
    }

    @Override
    public void foundEndpoint() {
        queries.foundEndpoint();
        hosts.foundEndpoint();
    }

    @Override
    public void ifSlow(Runnable task) {
        if (!result.isDone()) {
            slow = scheduler.schedule(Math.min(HALF_SECOND_NANOS, (deadlineNanos - scheduler.nanoTime()) / 4), task);
        }
    }

    @Override
    public List<Integer> addressTypes() {
        return definition.client().addressTypes();
    }

    @Override
    public boolean hasRouteTo(InetAddress address) {
        return definition.client().hasRouteTo(address);
    }

    @Override
    public List<Name> candidates(Name name) {
        return definition.client().candidates(name);
    }

    @Override
    public CompletableFuture<List<Answer>> addresses(
            Name host, List<Integer> types, Supplier<CompletableFuture<List<Answer>>> nameServers) {
        // A multicast instance announces its own addresses, which count only on the link where they were received.
        if (replay || definition.source().isMulticast()) {
            return nameServers.get();
        }
        return hosts.find(host, types, nameServers).thenCompose(found -> {
            if (!found.fromSystem().isEmpty()) {
                answers.discard(found.fromNameServers());
                found.fromSystem().forEach(answers::recordAnswer);
                ttl = 0;
                return completedFuture(found.fromSystem());
            }
            if (found.uncertain()) {
                return staleAnswers()
                        .thenApply(earlier -> lastFromSystem(host, types, found.fromNameServers(), earlier));
            }
            return completedFuture(found.fromNameServers());
        });
    }

    /**
     * Uses the addresses that the hosts file or the JVM last gave as stale answers. If there are none, it returns the
     * name servers' answers.
     */
    private List<Answer> lastFromSystem(
            Name host, List<Integer> types, List<Answer> fromNameServers, Map<Question, CachedAnswer> earlier) {
        List<CachedAnswer> last = types.stream()
                .map(type -> earlier.get(new Question(host, type)))
                .filter(cached -> cached != null && cached.answer().isFromSystem())
                .toList();
        if (last.isEmpty()) {
            return fromNameServers;
        }
        String reason = fromNameServers.stream()
                .filter(Answer::failed)
                .map(Answer::diagnostic)
                .findFirst()
                .orElse("the JVM's resolver gave no answer in time");
        answers.discard(fromNameServers);
        List<Answer> stale = new ArrayList<>();
        for (CachedAnswer cached : last) {
            stale.add(answers.recordFailure(Answer.failure(cached.answer().question(), reason), cached));
        }
        return stale;
    }

    @Override
    public boolean admits(Name target) {
        List<Name> domains = definition.allowedDomains();
        if (domains.isEmpty() || domains.stream().anyMatch(target::subdomain)) {
            return true;
        }
        reject(
                target.toString(true),
                "the target is outside " + fullName(Setting.ALLOWED_DOMAINS)
                        + ". If you trust the target, add its domain to that setting");
        return false;
    }

    @Override
    public boolean admitsByDefault(Name target, Name asked, String uriScheme) {
        // With a server-name, the application and not DNS chooses the name that TLS verifies.
        if (!definition.allowedDomains().isEmpty()
                || definition.spec().serverName().isPresent()) {
            return true;
        }
        OwnDomain own = OwnDomain.of(asked);
        if (own.admits(target, uriScheme)) {
            return true;
        }
        reject(
                target.toString(true),
                "the target is outside the service's own domain " + own.name().toString(true)
                        + ". If you trust the target, list both its domain and the service's own in "
                        + fullName(Setting.ALLOWED_DOMAINS));
        return false;
    }

    @Override
    public void reject(String record, String reason) {
        rejections.add(record, reason);
    }

    @Override
    public boolean isFirst() {
        return cache.previous().first();
    }

    @Override
    public List<DiscoveredEndpoint> current() {
        return cache.previous().endpoints();
    }

    @Override
    public RandomGenerator random() {
        return random;
    }

    @Override
    public String fullName(Setting setting) {
        return setting.fullName(definition.spec());
    }

    private void found(SchemeResult found) {
        if (answers.isOutage()) {
            fail(answers.explainFailures(), List.of());
        } else if (found.endpoints().isEmpty() && found.withdrawal() == null) {
            fail("DNS lists no usable endpoint. Correct or publish the records.", denials());
        } else {
            hosts.forgetOtherHosts();
            answers.unanswered().forEach(missing -> reject(missing.record(), missing.reason()));
            List<DiscoveredEndpoint> endpoints = AddressOrder.apply(found.endpoints(), this::hasRouteTo);
            end(answers.success(
                    new SchemeResult(endpoints, found.withdrawal(), found.noRescan()),
                    bestPriority,
                    rejections.list(),
                    ttl));
        }
    }

    private void failed(Throwable failure) {
        if (!(failure instanceof DiscoveryException expected)) {
            end(LookupResult.Failure.unexpected(failure));
        } else if (answers.isOutage() && answers.unanswered().isEmpty()) {
            // The scheme's message would describe the stale answers, but the real cause is that the queries failed.
            fail(answers.explainFailures(), List.of());
        } else {
            fail(expected.getMessage(), denials());
        }
    }

    private List<Answer> denials() {
        return answers.denials(staleAnswers == null ? Map.of() : staleAnswers.getNow(Map.of()));
    }

    private void fail(String cause, List<Answer> denials) {
        answers.unanswered().stream()
                .filter(missing -> !cause.contains(missing.record() + " "))
                .forEach(missing -> reject(missing.record(), missing.reason()));
        String sentence = cause.endsWith(".") ? cause : cause + ".";
        end(new LookupResult.Failure(Printable.of(sentence) + rejections.summary(), rejections.list(), denials));
    }

    /**
     * Ends a lookup that has passed its deadline. That happens only if the disk hangs, or if an error such as a full
     * heap has lost a reply.
     */
    private void onDeadlinePassed() {
        watchdog.set(HALF_SECOND_NANOS);
        if (staleAnswers == null || !staleAnswers.complete(cache.previous().cachedAnswers())) {
            end(
                    LookupResult.Failure.of(
                            "the lookup did not finish, because of an error in the JVM such as a full heap. Look for that error earlier in the log."));
        }
    }

    private void end(LookupResult ended) {
        // The sockets are closed first, so that a callback which starts the next lookup does not hold two sets of them.
        queries.close();
        if (!result.isDone()) {
            cache.asked(dns.trace());
        }
        result.complete(ended);
        release();
    }

    private void release() {
        queries.close();
        hosts.close();
        watchdog.cancel();
        if (slow != null) {
            slow.cancel();
        }
    }
}
