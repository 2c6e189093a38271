package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.Authority;
import io.github.dnsdiscovery.internal.text.Digits;
import io.github.dnsdiscovery.internal.text.Lists;
import io.github.dnsdiscovery.internal.text.Percent;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * A service's URI, split but not decoded. {@code java.net.URI} will not do: it refuses underscores and lists of hosts,
 * and its errors quote the password.
 *
 * @param scheme in lower case
 * @param path empty, or from its first slash
 */
public record ServiceUri(
        String scheme,
        @Nullable String userInfo,
        String host,
        String path,
        @Nullable String query) {

    private static final String ENCODE =
            "Percent-encode @ as %40, / as %2F, ? as %3F, : as %3A and % as %25 in the user name and password";

    private static final String QUOTES = "\"'`\u2018\u2019\u201c\u201d";

    public static ServiceUri parse(String text) {
        if (text.length() > Limits.URI_LENGTH) {
            throw new DiscoveryException("the URI's " + text.length() + " characters exceed the limit of "
                    + Limits.URI_LENGTH + ". Shorten it");
        }
        if (!text.isEmpty() && QUOTES.indexOf(text.charAt(0)) >= 0) {
            throw new DiscoveryException(
                    "the URI starts with a quote. Remove the quotes around it, which an env file or a properties file keeps as part of the value");
        }
        int schemeEnd = text.indexOf("://");
        if (schemeEnd < 0 || !isScheme(text.substring(0, schemeEnd))) {
            throw new DiscoveryException(
                    "the URI does not start with a scheme. Write one such as srv://_api._tcp.example.com");
        }
        for (int i = 0; i < text.length(); i++) {
            if (Character.isISOControl(text.charAt(i))) {
                throw new DiscoveryException(
                        "the URI holds a line break or another control character. Remove or percent-encode it");
            }
        }
        int start = schemeEnd + 3;
        int second = text.indexOf("://", start);
        if (second > start && isScheme(text.substring(start, second))) {
            throw new DiscoveryException(
                    "the URI has two schemes. Keep one, as in srv://_api._tcp.example.com, or https+srv://_api._tcp.example.com for https endpoints");
        }
        int end = Authority.end(text, start);
        int at = Authority.userInfoEnd(text, start);
        String userInfo = at < 0 ? null : text.substring(start, at);
        if (at >= end || (userInfo != null && (userInfo.indexOf('@') >= 0 || Percent.decodeBytes(userInfo) == null))) {
            throw badUserInfo();
        }
        int question = text.indexOf('?', end);
        return new ServiceUri(
                text.substring(0, schemeEnd).toLowerCase(Locale.ROOT),
                userInfo,
                Lists.tidy(List.of(text.substring(Math.max(start, at + 1), end)))
                        .get(0),
                text.substring(end, question < 0 ? text.length() : question),
                question < 0 ? null : text.substring(question + 1));
    }

    public static DiscoveryException badUserInfo() {
        return new DiscoveryException("the URI's user information is malformed or ambiguous. " + ENCODE
                + ", and write %40 for any @ in the path or an option");
    }

    /** Parses the host as one DNS name without a port. */
    public Name name() {
        checkNoLostAt(host.split(",", -1)[0]);
        if (host.indexOf(',') >= 0) {
            throw new DiscoveryException("a " + scheme
                    + " URI takes one host name, not several. Write the one name under which DNS lists the hosts");
        }
        return name(host);
    }

    /**
     * Parses a part of the host as a DNS name. The error does not quote a malformed one, since it may be a misplaced
     * secret.
     */
    public Name name(String text) {
        checkNoLostAt(text);
        if (text.indexOf(':') >= 0) {
            throw new DiscoveryException("a " + scheme + " URI takes no port. Remove it, since DNS gives the ports");
        }
        Name name = Names.parse(text);
        if (name == null) {
            throw new DiscoveryException(
                    text.isEmpty()
                            ? "the URI has no host name. Put one after " + scheme + "://"
                            : "the URI's host is not a DNS name. Use labels of 1 to 63 letters, digits, '-' and '_', with dots"
                                    + " between them, or an international name's xn-- form");
        }
        return name;
    }

    private void checkNoLostAt(String text) {
        int colon = text.indexOf(':');
        if (userInfo == null && colon > 0 && !text.startsWith("[") && Digits.parse(text.substring(colon + 1)) < 0) {
            throw new DiscoveryException(
                    "a " + scheme
                            + " URI takes no port, and the text after its colon is not a number. If that text is a password, the @ after it is missing. Write user:password@host");
        }
    }

    /** Returns the encoded user information with its '@', or an empty string if there is none. */
    public String userPrefix() {
        return userInfo == null ? "" : Percent.normalize(userInfo, Percent.USER_INFO) + "@";
    }

    /** Returns the path, the query and the fragment, with the characters that a URI cannot hold percent-encoded. */
    public String afterHost() {
        String rest = query == null ? path : path + "?" + query;
        int fragment = rest.indexOf('#');
        return fragment < 0
                ? Percent.normalize(rest, Percent.QUERY)
                : Percent.normalize(rest.substring(0, fragment), Percent.QUERY) + "#"
                        + Percent.normalize(rest.substring(fragment + 1), Percent.QUERY);
    }

    /** Returns the path's segments, still encoded. It throws if there are too many, or if the URI has a user. */
    public List<String> segments(int max, String form) {
        String inner = path.length() <= 1 ? "" : path.substring(1, path.length() - (path.endsWith("/") ? 1 : 0));
        List<String> segments = inner.isEmpty() ? List.of() : List.of(inner.split("/", -1));
        if (userInfo != null || segments.size() > max || segments.contains("")) {
            throw new DiscoveryException("the URI has " + (userInfo != null ? "a user" : "a path")
                    + " that its scheme does not take. Write " + form);
        }
        return segments;
    }

    /** Parses the query, and throws if it has any option but the given ones. */
    public Options options(String... valid) {
        return new Options(scheme, query == null ? "" : query, List.of(valid));
    }

    private static boolean isScheme(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= 128 || !(Character.isLetter(c) || (i > 0 && (Character.isDigit(c) || "+-.".indexOf(c) >= 0)))) {
                return false;
            }
        }
        return !text.isEmpty();
    }

    @Override
    public String toString() {
        return scheme + " URI";
    }
}
