package io.github.dnsdiscovery.internal.scheme.mongodb;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.scheme.Options;
import io.github.dnsdiscovery.internal.text.Digits;
import io.github.dnsdiscovery.internal.text.Percent;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.TXTRecord;

/** Connection string options, in their order. Keys ignore case, and of a repeated one the last counts. */
final class MongoOptions {

    static final String SERVICE_NAME = "srvServiceName";
    static final String ALLOWED_SUFFIX = "srvAllowedHostsSuffix";
    private static final String MAX_HOSTS = "srvMaxHosts";
    private static final String REPLICA_SET = "replicaSet";
    private static final String AUTH_SOURCE = "authSource";
    private static final String LOAD_BALANCED = "loadBalanced";
    private static final String HEARTBEAT = "heartbeatFrequencyMS";
    private static final List<String> SRV_ONLY = List.of(SERVICE_NAME, ALLOWED_SUFFIX, MAX_HOSTS);
    private static final List<String> ALLOWED_IN_TXT = List.of(AUTH_SOURCE, REPLICA_SET, LOAD_BALANCED);

    /** One option, with its decoded value and its encoded {@code key=value} text. */
    private record Option(String key, String value, String written) {}

    private final List<Option> options;

    private MongoOptions(List<Option> options) {
        this.options = options;
    }

    static MongoOptions ofUri(String query) {
        List<Option> options = new ArrayList<>();
        // The driver splits options at both '&' and ';', and this class must see the same options.
        for (String pair : query.replace(';', '&').split("&", -1)) {
            int equals = pair.indexOf('=');
            String value = equals > 0 ? Percent.decode(pair.substring(equals + 1)) : null;
            if (isIgnored(pair)) {
                LoggerFactory.getLogger(MongoOptions.class)
                        .warn(
                                "The option srvMaxHosts of a mongodb+srv URI is ignored, so the client uses all hosts. Set it to a whole number, 0 or more.");
            } else if (value != null) {
                options.add(new Option(pair.substring(0, equals), value, Percent.normalize(pair, Percent.QUERY)));
            } else if (!pair.isEmpty()) {
                throw new DiscoveryException("option " + (options.size() + 1)
                        + " of the URI is malformed. Write key=value, and percent-encode &, ; and % in a value");
            }
        }
        MongoOptions parsed = new MongoOptions(options);
        for (String key : List.of(REPLICA_SET, AUTH_SOURCE)) {
            if ("".equals(parsed.get(key))) {
                throw Options.invalid(key, "a name, or be left out");
            }
        }
        return parsed;
    }

    /** MongoDB's URI tests ask for a warning, and no error, if {@code srvMaxHosts} is negative or not a number. */
    static boolean isIgnored(String pair) {
        String prefix = MAX_HOSTS + "=";
        if (!pair.regionMatches(true, 0, prefix, 0, prefix.length())) {
            return false;
        }
        String value = Percent.decode(pair.substring(prefix.length()));
        return value != null && Digits.parse(value) < 0;
    }

    /** Adds the defaults of a TXT answer, which the URI's own options override. */
    MongoOptions withDefaults(Answer txt) {
        List<TXTRecord> records = txt.records(TXTRecord.class);
        if (records.isEmpty()) {
            return this;
        }
        if (records.size() > 1) {
            throw new DiscoveryException(
                    txt.question() + " has " + records.size()
                            + " records, and MongoDB allows one. Join the options with & in a single TXT record, and remove the others");
        }
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        for (byte[] string : records.get(0).getStringsAsByteArrays()) {
            joined.writeBytes(string);
        }
        String text = Utf8.decode(joined.toByteArray());
        if (text == null) {
            throw new DiscoveryException(txt.question() + " is not UTF-8 text. Correct the record");
        }
        List<Option> merged = new ArrayList<>(options);
        for (String pair : text.split("&", -1)) {
            Option option = pair.isEmpty() ? null : txtOption(pair, txt.question());
            if (option != null && get(option.key()) == null) {
                merged.add(option);
            }
        }
        return new MongoOptions(merged);
    }

    private static Option txtOption(String pair, Question question) {
        int equals = pair.indexOf('=');
        String written = equals < 0 ? pair : pair.substring(0, equals);
        for (String key : ALLOWED_IN_TXT) {
            if (key.equalsIgnoreCase(written)) {
                String value = equals < 0 ? null : Percent.decode(pair.substring(equals + 1));
                if (value == null || value.isEmpty() || (key.equals(LOAD_BALANCED) && parseBoolean(value) == null)) {
                    throw new DiscoveryException(question + " has a malformed " + key + ". Write " + key
                            + (key.equals(LOAD_BALANCED) ? "=true or =false" : "=NAME, percent-encoded"));
                }
                return new Option(key, value, key + "=" + Percent.encode(value));
            }
        }
        throw new DiscoveryException(question + " has the option '" + written + "', but may only have "
                + String.join(", ", ALLOWED_IN_TXT) + ". Move other options to the URI");
    }

    void checkConflicts() {
        if (flag("directConnection", false)) {
            throw new DiscoveryException(
                    "directConnection=true cannot be used with mongodb+srv. Remove it, or give the client a mongodb:// URI instead of this service");
        }
        if (isLoadBalanced() && get(REPLICA_SET) != null) {
            throw conflict("loadBalanced=true", REPLICA_SET);
        }
        String topology = fixedTopology();
        if (maxHosts() > 0 && topology != null) {
            throw conflict(MAX_HOSTS, topology);
        }
        if (get("tls") != null && get("ssl") != null && flag("tls", true) != flag("ssl", true)) {
            throw new DiscoveryException(
                    "tls and ssl are one option, and the URI gives them different values. Remove ssl");
        }
        // Reading the option here refuses an invalid value, which the driver would take to mean "no TLS".
        boolean unused = tls(true);
    }

    private static DiscoveryException conflict(String one, String other) {
        return new DiscoveryException(
                one + " cannot be used with " + other + ". Remove one of them from the URI or the TXT record");
    }

    /** Returns the option which shows that the hosts are not mongos routers, or null if there is none. */
    @Nullable
    String fixedTopology() {
        if (get(REPLICA_SET) != null) {
            return REPLICA_SET;
        }
        return isLoadBalanced() ? "loadBalanced=true" : null;
    }

    boolean isLoadBalanced() {
        return flag(LOAD_BALANCED, false);
    }

    int maxHosts() {
        return number(MAX_HOSTS, 0, 0);
    }

    Duration heartbeat() {
        // 500 ms is the minimum in MongoDB's drivers.
        return Duration.ofMillis(Math.max(500, number(HEARTBEAT, 10_000, 1)));
    }

    /** Returns the query of the equivalent {@code mongodb://} URI. */
    String query() {
        StringJoiner query = new StringJoiner("&");
        for (Option option : options) {
            if (!isSrvOnly(option.key())) {
                query.add(option.written());
            }
        }
        return (get("tls") == null && get("ssl") == null ? query.add("tls=true") : query).toString();
    }

    Map<String, String> attributes(boolean tlsByDefault) {
        Map<String, String> attributes = new HashMap<>();
        for (String key : ALLOWED_IN_TXT) {
            String value = get(key);
            if (value != null) {
                attributes.put(key, key.equals(LOAD_BALANCED) ? String.valueOf(isLoadBalanced()) : value);
            }
        }
        attributes.put("tls", String.valueOf(tls(tlsByDefault)));
        return attributes;
    }

    @Nullable
    String get(String key) {
        for (int i = options.size() - 1; i >= 0; i--) {
            if (options.get(i).key().equalsIgnoreCase(key)) {
                return options.get(i).value();
            }
        }
        return null;
    }

    private static boolean isSrvOnly(String key) {
        for (String srvOnly : SRV_ONLY) {
            if (srvOnly.equalsIgnoreCase(key)) {
                return true;
            }
        }
        return false;
    }

    private boolean tls(boolean byDefault) {
        return flag("tls", flag("ssl", byDefault));
    }

    private boolean flag(String key, boolean absent) {
        String value = get(key);
        Boolean parsed = value == null ? Boolean.valueOf(absent) : parseBoolean(value);
        if (parsed == null) {
            throw Options.invalid(key, "true or false");
        }
        return parsed;
    }

    private static @Nullable Boolean parseBoolean(String value) {
        return switch (value.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "1" -> Boolean.TRUE;
            case "false", "no", "0" -> Boolean.FALSE;
            default -> null;
        };
    }

    private int number(String key, int absent, int min) {
        String value = get(key);
        int number = value == null ? absent : Digits.parse(value);
        if (number < min) {
            throw Options.invalid(key, "a whole number, " + min + " or more");
        }
        return number;
    }
}
