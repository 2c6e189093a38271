package io.github.dnsdiscovery.internal.address;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.lookup.LookupMemory;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** One lookup of a host's addresses: in the hosts file, else from the service's name servers, else from the JVM. */
final class HostLookup {

    /** Marks the answers that no name server gave, in the snapshot too. */
    private static final String FROM_SYSTEM = "system";

    private final CompletableFuture<LookupResult> result = new CompletableFuture<>();
    private final ServiceDefinition host;
    private final Name name;
    private final LookupMemory memory;
    private final RefreshContext context;

    private HostLookup(ServiceDefinition host, Name name, LookupMemory memory, RefreshContext context) {
        this.host = host;
        this.name = name;
        this.memory = memory;
        this.context = context;
    }

    /** {@code servers} is null if there is none to ask. */
    static CompletableFuture<LookupResult> start(
            ServiceDefinition host,
            Name name,
            @Nullable DnsSession servers,
            LookupMemory memory,
            RefreshContext context) {
        HostLookup lookup = new HostLookup(host, name, memory, context);
        lookup.guarded(() -> lookup.begin(servers));
        return lookup.result;
    }

    private void begin(@Nullable DnsSession servers) {
        List<InetAddress> listed = host.client().inHostsFile(name);
        if (!listed.isEmpty()) {
            take(listed);
        } else if (servers == null) {
            askJvm(LookupResult.Failure.of(
                    "the JVM has no address for " + name.toString(true) + ". Check the name's spelling."));
        } else {
            CompletableFuture<LookupResult> asked =
                    RunningLookup.run(host, servers, memory, context.scheduler(), context.random());
            Futures.then(result, asked::complete);
            Futures.then(asked, answered -> guarded(() -> heard(answered)));
        }
    }

    private void heard(LookupResult answered) {
        if (result.isDone()
                || !(answered instanceof LookupResult.Failure failure)
                || !host.client().settings().trustAnchors().isEmpty()) {
            result.complete(answered);
        } else if (!failure.denials().isEmpty()) {
            askJvm(failure);
        } else {
            // In an outage, what the servers last said stands: the JVM may know the name from another view of DNS.
            Futures.then(
                    memory.standIns(),
                    earlier -> guarded(() -> {
                        if (earlier.values().stream()
                                .map(PreviousLookup.CachedAnswer::answer)
                                .anyMatch(answer ->
                                        answer.hasRecords() && !answer.link().equals(FROM_SYSTEM))) {
                            result.complete(failure);
                        } else {
                            askJvm(failure);
                        }
                    }));
        }
    }

    private void askJvm(LookupResult.Failure otherwise) {
        Scheduler.Timer patience =
                context.scheduler().schedule(host.client().timeout().toNanos(), () -> result.complete(otherwise));
        Futures.then(result, ended -> patience.cancel());
        Futures.then(host.client().askJvm(name.toString(true)), found -> {
            if (found.isEmpty()) {
                result.complete(otherwise);
            } else {
                take(found);
            }
        });
    }

    /** As answers with no TTL, so that they are kept, stored and renewed like any other. */
    private void take(List<InetAddress> addresses) {
        DnsSession fixed = (question, deadline) -> completedFuture(Answer.of(
                question,
                addresses.stream()
                        .map(address -> Addresses.record(name, 0, address))
                        .filter(record -> record.getType() == question.type() && name.equals(question.name()))
                        .toList(),
                false,
                FROM_SYSTEM));
        Futures.then(RunningLookup.run(host, fixed, memory, context.scheduler(), context.random()), result::complete);
    }

    private void guarded(Runnable step) {
        try {
            step.run();
        } catch (Throwable thrown) {
            result.complete(LookupResult.Failure.unexpected(thrown));
        }
    }
}
