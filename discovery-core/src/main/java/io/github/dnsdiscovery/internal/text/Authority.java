package io.github.dnsdiscovery.internal.text;

import java.util.regex.Pattern;

/** Finds the parts of a URI's authority, also where a password lacks its percent-encoding. */
public final class Authority {

    private static final String SRV = "+srv://";

    /** What an e-mail address in an option's value does not look like. */
    private static final Pattern HOST_AND_MORE = Pattern.compile("@[\\w-]++\\.[\\w.-]++[/?]");

    private Authority() {}

    public static int end(String uri, int start) {
        int end = start;
        while (end < uri.length() && uri.charAt(end) != '/' && uri.charAt(end) != '?') {
            end++;
        }
        return end;
    }

    /**
     * The '@' that ends the user information, or -1. It lies past {@link #end} when the password seems to hold a
     * {@code /} or {@code ?}, so that no piece of it is taken for a host and shown or sent to DNS.
     */
    public static int userInfoEnd(String uri, int start) {
        int end = end(uri, start);
        int inside = uri.lastIndexOf('@', end - 1);
        int beyond = uri.indexOf('@', end);
        int colon = uri.indexOf(':', start);
        boolean hasPassword = colon >= 0 && colon < (inside >= 0 ? inside : end);
        int query = uri.indexOf('?', start);
        // A user name with a slash: a real host would have a dot.
        boolean userHasSlash = inside < 0
                && colon > end
                && colon < beyond
                && (query < 0 || colon < query)
                && uri.lastIndexOf('.', end) < start
                && uri.regionMatches(true, start - SRV.length(), SRV, 0, SRV.length());
        if (beyond < 0 || !(hasPassword || userHasSlash)) {
            return inside;
        }
        boolean inOptionValue = query >= 0 && uri.lastIndexOf('=', beyond) > query;
        boolean hasHost = inside >= 0 && uri.lastIndexOf('.', end) > inside;
        return inOptionValue
                        && hasHost
                        && !HOST_AND_MORE
                                .matcher(uri)
                                .region(beyond, uri.length())
                                .find()
                ? inside
                : uri.lastIndexOf('@');
    }
}
