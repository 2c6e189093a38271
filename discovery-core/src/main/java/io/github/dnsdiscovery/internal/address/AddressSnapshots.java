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
 * Stores the answers about all of a service's hosts in one file, since pods come and go and their files would stay. The
 * additional records of the service's own answer stand in for a host that the file lacks.
 */
final class AddressSnapshots {

    private final ServiceDefinition service;
    private final Scheduler scheduler;
    private final @Nullable Snapshots disk;
    private final Scheduler.Timer write;
    private final Map<Name, List<Answer>> answers = new LinkedHashMap<>();
    private @Nullable CompletableFuture<Optional<Stored>> file;

    AddressSnapshots(ServiceDefinition service, RefreshContext context) {
        this.service = service;
        this.scheduler = context.scheduler();
        this.disk = context.snapshots();
        this.write = scheduler.newTimer(this::write);
    }

    /** One host's share of the file. */
    Snapshots of(Name host, boolean absolute, Supplier<AdditionalRecords> additional) {
        return new Snapshots() {
            @Override
            public void save(SnapshotStore.Key key, Snapshot snapshot) {
                if (disk != null) {
                    // Read first: the hosts that have no answer yet may need the file that this replaces.
                    Futures.then(file(disk), read -> scheduler.execute(AddressSnapshots.this::writeSoon));
                    answers.put(host, snapshot.answers());
                }
            }

            @Override
            public CompletableFuture<Optional<Snapshot>> load(SnapshotStore.Key key) {
                List<Answer> along = additional.get().about(host);
                Optional<Snapshot> last = along.isEmpty()
                        ? Optional.empty()
                        : Optional.of(new Snapshot(
                                scheduler
                                        .now()
                                        .minusNanos(scheduler.nanoTime()
                                                - additional.get().time()),
                                along));
                return disk == null
                        ? completedFuture(last)
                        : stored(host, absolute, disk)
                                .thenApply(stored -> Stream.concat(stored.stream(), last.stream())
                                        .max(Comparator.comparing(Snapshot::saved)));
            }
        };
    }

    /** Each host renews its share by itself, and a large file must not be written for each. */
    private void writeSoon() {
        if (!write.isSet()) {
            write.set(Duration.ofMillis(answers.size() / 256 * 250L).toNanos());
        }
    }

    /** Earlier releases wrote a file per host, under the host's own key. */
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

    /** The file, by the first label of each answer's name. */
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

        /** With or without a search domain. */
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

    /** Keeps what the file has of a host that has no answer of its own yet. */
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
        Snapshots to = requireNonNull(disk);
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
