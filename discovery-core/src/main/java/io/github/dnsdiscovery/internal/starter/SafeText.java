package io.github.dnsdiscovery.internal.starter;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.internal.text.Percent;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.util.stream.Stream;

/** Makes text safe to show or to put into a URI, by the core's own rules. */
public final class SafeText {
    public static final String MASK = Secrets.MASK;

    private SafeText() {}

    /** Escapes control characters. */
    public static String printable(String text) {
        return Printable.of(text);
    }

    /** The URI without its secrets. */
    public static String masked(String uri) {
        return Secrets.mask(uri);
    }

    public static String percentEncoded(String value) {
        return Percent.encode(value);
    }

    /** The secrets of a URI, in each spelling in which they may turn up elsewhere. */
    public static Stream<String> secretsIn(String uri) {
        return Secrets.in(uri).stream().flatMap(written -> {
            String normal = Percent.normalize(written, Percent.QUERY);
            // Boot encodes a value once more when it binds it to a java.net.URI.
            return Stream.of(
                    written, normal, normal.replace("%", "%25"), requireNonNullElse(Percent.decode(written), written));
        });
    }
}
