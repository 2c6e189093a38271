package io.github.dnsdiscovery.internal.text;

/** Finds the parts of a URI's authority, also where a password lacks its percent-encoding. */
public final class Authority {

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
        if (beyond < 0 || !hasPassword) {
            return inside;
        }
        int query = uri.indexOf('?', start);
        boolean inOptionValue = query >= 0 && uri.lastIndexOf('=', beyond) > query;
        boolean hasHost = inside >= 0 && uri.lastIndexOf('.', end) > inside;
        return inOptionValue && hasHost ? inside : uri.lastIndexOf('@');
    }
}
