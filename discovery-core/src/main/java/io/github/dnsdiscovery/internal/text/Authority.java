package io.github.dnsdiscovery.internal.text;

import java.util.regex.Pattern;

/** Finds the parts of a URI's authority, also where a password lacks its percent-encoding. */
public final class Authority {

    private static final String SRV = "+srv://";

    /**
     * Matches an '@' that is followed by text that could be a host. Neither '@' in Azure's {@code appName=@shop@}
     * matches. It is compiled where it is used, because few URIs have a second '@'.
     */
    private static final String AT_BEFORE_HOST = "@(?![\\w.-]*+@|[&;]|$)";

    private Authority() {}

    public static int end(String uri, int start) {
        int end = start;
        while (end < uri.length() && uri.charAt(end) != '/' && uri.charAt(end) != '?') {
            end++;
        }
        return end;
    }

    /**
     * Returns the index of the '@' that ends the user information, or -1 if there is none. If the URI is ambiguous, the
     * result is its last '@', even past {@link #end}, so that no piece of a password is taken for a host.
     */
    public static int userInfoEnd(String uri, int start) {
        int first = uri.indexOf('@', start);
        if (first < 0) {
            return -1;
        }
        if (hasAmbiguousAtAfter(uri, first)) {
            return uri.lastIndexOf('@');
        }
        if (first < end(uri, start)) {
            return first;
        }
        return mayEndPassword(uri, start, first) ? uri.lastIndexOf('@') : -1;
    }

    /** A further '@' is unambiguous only if it is in the query and no host could follow it. */
    private static boolean hasAmbiguousAtAfter(String uri, int first) {
        int second = uri.indexOf('@', first + 1);
        if (second < 0) {
            return false;
        }
        return uri.lastIndexOf('?', second) < 0
                || Pattern.compile(AT_BEFORE_HOST).matcher(uri).find(second);
    }

    /** Whether an '@' in the path or query may end user information that holds a raw '/' or '?'. */
    private static boolean mayEndPassword(String uri, int start, int at) {
        int colon = uri.indexOf(':', start);
        if (colon < 0 || colon > at) {
            return false;
        }
        int end = end(uri, start);
        if (colon < end) {
            return true;
        }
        // Text before the first '/' that has no dot is more likely part of a user name than an SRV name.
        return uri.lastIndexOf('?', colon) < 0
                && uri.lastIndexOf('.', end) < start
                && uri.regionMatches(true, start - SRV.length(), SRV, 0, SRV.length());
    }
}
