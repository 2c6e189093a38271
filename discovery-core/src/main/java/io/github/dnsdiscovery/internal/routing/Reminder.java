package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;

import io.github.dnsdiscovery.internal.dns.Backoff;

/** Comes due again and again, with growing pauses, for as long as something lasts. */
final class Reminder {

    private final Backoff pauses;
    private long since = NEVER;
    private long due = NEVER;
    private int times;

    Reminder(Backoff pauses) {
        this.pauses = pauses;
    }

    long since() {
        return since;
    }

    /** Says whether it has come due. {@code began} is NEVER once the thing is over. */
    boolean advance(long began, long now) {
        if (began != since) {
            since = began;
            times = 0;
            due = began == NEVER ? NEVER : began + pauses.first();
        }
        boolean isDue = now >= due;
        due = isDue ? now + pauses.after(times++) : due;
        return isDue;
    }
}
