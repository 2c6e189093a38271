package io.github.dnsdiscovery.internal.zone;

import io.github.dnsdiscovery.internal.dns.Names;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;

/** Works out a zone's name, which a name server would get from its configuration. */
final class Origins {
    private Origins() {}

    /** Returns the origin that applies to the first line, or null if neither the file nor its name gives one. */
    static @Nullable Name initial(String location, List<ZoneLine> lines, Consumer<String> warn) {
        ZoneLine directive =
                lines.stream().filter(line -> line.is("$ORIGIN")).findFirst().orElse(null);
        ZoneLine record = lines.stream()
                .filter(line -> !line.isDirective() || line.is("$GENERATE"))
                .findFirst()
                .orElse(null);
        Name declared = directive == null ? null : absolute(directive.argument());
        Name named = ofFile(location);
        if (directive != null && (record == null || directive.number() < record.number())) {
            return named != null && isPlainlyRelative(directive.argument()) ? named : declared;
        }
        RecordFields first = record == null || record.isDirective() ? null : RecordFields.of(record);
        if (first != null
                && first.type().equals("SOA")
                && first.owner() != null
                && first.owner().indexOf('.') > 0) {
            return absolute(first.owner());
        }
        if (directive == null
                || declared == null
                || (named != null
                        && (declared.subdomain(named) || !directive.argument().endsWith(".")))) {
            return named;
        }
        warn.accept(
                "line " + directive.number()
                        + ": the file is not named after its zone, so this $ORIGIN also applies to the lines above it. Put an $ORIGIN on the first line");
        return declared;
    }

    private static boolean isPlainlyRelative(String name) {
        return !name.endsWith(".") && (name.startsWith("_") || name.equals("@"));
    }

    /**
     * Parses a name as absolute even without its final dot, which people and Cloudflare's export leave out. Returns
     * null if it is malformed.
     */
    static @Nullable Name absolute(String written) {
        try {
            return Name.fromString(written, Name.root);
        } catch (TextParseException e) {
            return null;
        }
    }

    private static @Nullable Name ofFile(String location) {
        String file = location.replaceFirst(".*[/\\\\:]", "").toLowerCase(Locale.ROOT);
        String domain = file.replaceFirst("^db\\.|\\.(zone|db)$", "");
        if (!domain.equals(file)) {
            return Names.parse(domain);
        }
        domain = file.replaceFirst("(\\.zone)?\\.(txt|dns|hosts|bind)$", "");
        return domain.indexOf('.') < 0 ? null : Names.parse(domain);
    }
}
