package io.github.dnsdiscovery.internal.text;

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

    private Secrets() {}

    private record Span(int start, int end) {}

    public static String mask(String uri) {
        StringBuilder masked = new StringBuilder();
        int copied = 0;
        for (Span span : spans(uri)) {
            if (span.start() >= copied) {
                masked.append(uri, copied, span.start()).append(MASK);
            }
            copied = Math.max(copied, span.end());
        }
        return masked.append(uri, copied, uri.length()).toString();
    }

    /** The secrets of a URI as they are written in it. */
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
            // What follows the colon is no port, so it may be a password whose host was forgotten.
            spans.add(new Span(colon + 1, uri.length()));
        }
        Matcher option = OPTION.matcher(uri);
        while (option.find()) {
            if (SECRET_KEY.matcher(option.group(1)).find()) {
                int end = uri.indexOf('&', option.end());
                spans.add(new Span(option.end(), end < 0 ? uri.length() : end));
            }
        }
        spans.sort(Comparator.comparingInt(Span::start));
        return spans;
    }
}
