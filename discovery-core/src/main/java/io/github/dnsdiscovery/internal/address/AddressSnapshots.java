package io.github.dnsdiscovery.internal.address;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.snapshot.Snapshot;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import io.github.dnsdiscovery.internal.snapshot.Snapshots;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * Stores the address answers of all of a service's hosts in one file, because a file per host would pile up as pods
 * come and go. For a host that the file lacks, the additional records of the service's SRV answer are used.
 */
final class AddressSnapshots {

    private final ServiceDefinition service;
    private final Scheduler scheduler;
    private final @Nullable Snapshots store;
    private final Scheduler.Timer writeTimer;
    private final Map<Name, List<Answer>> answers = new LinkedHashMap<>();
    private @Nullable CompletableFuture<Optional<Stored>> file;

    AddressSnapshots(ServiceDefinition service, RefreshContext context) {
        this.service = service;
        this.scheduler = context.scheduler();
        this.store = context.snapshots();
        this.writeTimer = scheduler.newTimer(this::write);
    }

    /** Returns a view of the file that holds only one host's answers. */
    Snapshots of(Name host, boolean absolute, Supplier<AdditionalRecords> additional) {
        return new Snapshots() {
            @Override
            public void save(SnapshotStore.Key key, Snapshot snapshot) {
                if (store != null) {
                    // The old file is read before it is replaced, because hosts that have no answer yet still need
                    // their entries.
                    Futures.then(file(store), read -> scheduler.execute(AddressSnapshots.this::writeSoon));
                    answers.put(host, snapshot.answers());
                }
            }

            @Override
            public CompletableFuture<Optional<Snapshot>> load(SnapshotStore.Key key) {
                List<Answer> fromSrv = additional.get().about(host);
                Optional<Snapshot> last = fromSrv.isEmpty()
                        ? Optional.empty()
                        : Optional.of(new Snapshot(
                                scheduler
                                        .now()
                                        .minusNanos(scheduler.nanoTime()
                                                - additional.get().time()),
                                fromSrv));
                return store == null
                        ? completedFuture(last)
                        : stored(host, absolute, store)
                                .thenApply(stored -> Stream.concat(stored.stream(), last.stream())
                                        .max(Comparator.comparing(Snapshot::saved)));
            }
        };
    }

    /**
     * Delays the write in proportion to the number of hosts, so that a large file is not rewritten for each host's
     * refresh.
     */
    private void writeSoon() {
        if (!writeTimer.isSet()) {
            writeTimer.set(Duration.ofMillis(answers.size() / 256 * 250L).toNanos());
        }
    }

    /** Reads a host's answers from the shared file, or else from the file per host that earlier releases wrote. */
    private CompletableFuture<Optional<Snapshot>> stored(Name host, boolean absolute, Snapshots from) {
        SnapshotStore.Key key =
                new SnapshotStore.Key(service.name() + "@" + host.toString(true), host.toString(!absolute) + ":1");
        return file(from)
                .thenCombine(
                        from.load(key),
                        (shared, earlier) -> shared.map(all -> all.about(host))
                                .filter(share -> !share.answers().isEmpty())
                                .or(() -> earlier));
    }

    /** The content of the file, indexed by the first label of each answer's name. */
    private record Stored(Instant saved, Map<String, List<Answer>> byLabel) {

        Stored(Snapshot all) {
            this(
                    all.saved(),
                    all.answers().stream()
                            .collect(Collectors.groupingBy(
                                    answer -> firstLabel(answer.question().name()))));
        }

        private static String firstLabel(Name name) {
            return name.getLabelString(0).toLowerCase(Locale.ROOT);
        }

        /** Returns the answers for a host's name, with or without a search domain appended. */
        Snapshot about(Name host) {
            String prefix = host.toString();
            return new Snapshot(
                    saved,
                    byLabel.getOrDefault(firstLabel(host), List.of()).stream()
                            .filter(answer -> answer.question()
                                    .name()
                                    .toString()
                                    .regionMatches(true, 0, prefix, 0, prefix.length()))
                            .toList());
        }
    }

    /** Keeps a host's entries in the file until the host has an answer of its own. */
    void keep(Name host) {
        answers.putIfAbsent(host, List.of());
    }

    void forget(Name host) {
        answers.remove(host);
    }

    private CompletableFuture<Optional<Stored>> file(Snapshots from) {
        if (file == null) {
            file = from.load(key()).thenApply(read -> read.map(Stored::new));
        }
        return file;
    }

    private void write() {
        Snapshots to = requireNonNull(store);
        Optional<Stored> earlier = file(to).getNow(Optional.empty());
        List<Answer> all = new ArrayList<>();
        answers.forEach((host, own) -> all.addAll(
                own.isEmpty()
                        ? earlier.map(stored -> stored.about(host).answers()).orElse(own)
                        : own));
        to.save(key(), new Snapshot(scheduler.now(), all));
    }

    private SnapshotStore.Key key() {
        return new SnapshotStore.Key(
                service.spec().name() + "@addresses", service.uri().host().toLowerCase(Locale.ROOT));
    }
}
