package io.github.dnsdiscovery.internal.text;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds and hides the password and the secret options of a URI, well formed or not. */
public final class Secrets {

    public static final String MASK = "******";

    private static final Pattern SCHEME = Pattern.compile("\\s*[A-Za-z][A-Za-z0-9+.-]*://");
    private static final Pattern ENDS_LIKE_HOST = Pattern.compile("(:\\d{1,5}|])$");
    private static final Pattern OPTION = Pattern.compile("[?&;#]([^=?&;#]*+)=");
    private static final Pattern SECRET_KEY = Pattern.compile(
            "pass|pwd|secret|token|key|credential|signature|authmechanismproperties|^sig$|^auth$|^authorization$",
            Pattern.CASE_INSENSITIVE);

    /**
     * Options that are known to hold no secret. Any other text after a secret is masked too, since it could be the rest
     * of a secret that was not percent-encoded.
     */
    private static final Pattern HARMLESS_OPTION = Pattern.compile(
            "(?i)(?:user(?:name)?|app(?:lication)?name|auth(?:source|mechanism)|replicaset|loadbalanced|w|journal|compressors|(?:tls|ssl|srv|retry|read|proxy)[a-z]*|[a-z]*(?:timeout(?:ms)?|poolsize))=");

    private Secrets() {}

    private record Span(int start, int end) {}

    public static String mask(String uri) {
        StringBuilder masked = new StringBuilder();
        int copied = 0;
        for (Span span : spans(uri)) {
            if (span.start() > copied || masked.length() == 0) {
                masked.append(uri, copied, span.start()).append(MASK);
            }
            copied = Math.max(copied, span.end());
        }
        return masked.append(uri, copied, uri.length()).toString();
    }

    /** Returns the secrets of a URI, as they are written in it. */
    public static List<String> in(String uri) {
        return spans(uri).stream()
                .map(span -> uri.substring(span.start(), span.end()))
                .filter(secret -> !secret.isEmpty())
                .toList();
    }

    private static List<Span> spans(String uri) {
        Matcher scheme = SCHEME.matcher(uri);
        if (!scheme.lookingAt()) {
            return List.of(new Span(0, uri.length()));
        }
        List<Span> spans = new ArrayList<>();
        int colon = uri.indexOf(':', scheme.end());
        int at = Authority.userInfoEnd(uri, scheme.end());
        int authorityEnd = Authority.end(uri, scheme.end());
        if (colon >= 0 && colon < at) {
            spans.add(new Span(colon + 1, at));
        } else if (colon >= 0
                && colon < authorityEnd
                && at < 0
                && !ENDS_LIKE_HOST.matcher(uri).region(colon, authorityEnd).find()) {
            // The text after the colon is not a port, so it may be a password that is missing its '@' and host.
            spans.add(new Span(colon + 1, uri.length()));
        }
        Matcher option = OPTION.matcher(uri);
        while (option.find()) {
            if (SECRET_KEY
                    .matcher(requireNonNullElse(Percent.decode(option.group(1)), option.group(1)))
                    .find()) {
                addValue(uri, option.end(), spans);
            }
        }
        spans.sort(Comparator.comparingInt(Span::start));
        return spans;
    }

    /** Adds the whole value and also each of its pieces, since a client may join the pieces with other separators. */
    private static void addValue(String uri, int start, List<Span> spans) {
        List<Span> pieces = new ArrayList<>();
        int end = start - 1;
        do {
            int from = end + 1;
            for (end = from; end < uri.length() && uri.charAt(end) != '&' && uri.charAt(end) != ';'; ) {
                end++;
            }
            pieces.add(new Span(from, end));
        } while (end < uri.length()
                && !HARMLESS_OPTION.matcher(uri).region(end + 1, uri.length()).lookingAt());
        spans.add(new Span(start, end));
        if (pieces.size() > 1) {
            spans.addAll(pieces);
        }
    }
}
