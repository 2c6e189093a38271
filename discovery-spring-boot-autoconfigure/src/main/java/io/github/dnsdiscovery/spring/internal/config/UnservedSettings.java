package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Catches {@code NAME.discovered} in Boot's settings where it would fail only at its first use, as an unknown host. */
record UnservedSettings(List<String> declared, BooleanSupplier underTest) {
    private static final Pattern HOST = Pattern.compile("(?i)(?:^|//|[@,( ])([\\w-]+)\\.discovered\\.?(?![\\w.-])");
    private static final Pattern BOOTS_KEY =
            Pattern.compile("(?i)(?!spring.application.json)(spring|management)[._].*");

    static boolean concerns(String key) {
        return BOOTS_KEY.matcher(key).matches();
    }

    /** What stops start-up, if anything. The value is never quoted, since it may hold a password. */
    @Nullable
    String problemWith(String key, String value) {
        Matcher host = HOST.matcher(value);
        if (!host.find()) {
            return null;
        }
        String service = host.group(1);
        String names = key + " names " + service + ".discovered";
        ClientKeys client = ClientKeys.of(key, value);
        if (!ServiceDeclarations.isAmong(declared, service)) {
            // An unknown key may hold no host at all, and a test's @ServiceConnection takes the place of a known one.
            return client == null || underTest.getAsBoolean()
                    ? null
                    : names + ", and no such service is declared. Correct the name, or set discovery.services."
                            + service + ".uri.";
        }
        if (client == null) {
            LoggerFactory.getLogger(UnservedSettings.class)
                    .warn(
                            "{}, which only a client from one of Boot's HTTP builders can follow. For any other, write ${discovered.{}.host} and ${discovered.{}.port}.",
                            SafeText.printable(names),
                            service,
                            service);
        }
        return client == null || client == ClientKeys.FOLLOW
                ? null
                : names + ", which this client cannot follow. " + client.cureFor(service);
    }
}
