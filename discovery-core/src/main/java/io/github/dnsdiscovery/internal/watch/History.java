package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** A service's last changes and ejections. Any thread may add and read. */
public final class History {
    private static final int MOST = 20;
    private static final int LONGEST = 1000;

    public record Entry(Instant time, String event) {}

    private volatile List<Entry> entries = List.of();

    public synchronized void add(Instant time, String event) {
        String shown = Printable.of(event.length() > LONGEST ? event.substring(0, LONGEST) + "..." : event);
        entries = Stream.concat(entries.stream().skip(entries.size() < MOST ? 0 : 1), Stream.of(new Entry(time, shown)))
                .toList();
    }

    /** The oldest first. */
    public List<Entry> entries() {
        return entries;
    }
}
