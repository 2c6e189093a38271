package io.github.dnsdiscovery.internal.text;

import java.math.BigDecimal;
import java.time.Duration;

/** Writes durations for messages, in the form that settings take. */
public final class Durations {
    private Durations() {}

    /** Returns the duration in the largest unit that states it exactly, such as {@code 1500ms}, {@code 90s} or {@code 24h}. */
    public static String format(Duration duration) {
        long seconds = duration.toSeconds();
        if (duration.toNanosPart() != 0) {
            BigDecimal millis =
                    BigDecimal.valueOf(seconds).movePointRight(3).add(BigDecimal.valueOf(duration.toNanosPart(), 6));
            return millis.stripTrailingZeros().toPlainString() + "ms";
        }
        if (seconds == 0 || seconds % 60 != 0) {
            return seconds + "s";
        }
        return seconds % 3600 == 0 ? duration.toHours() + "h" : duration.toMinutes() + "m";
    }
}
