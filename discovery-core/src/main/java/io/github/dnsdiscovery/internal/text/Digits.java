package io.github.dnsdiscovery.internal.text;

/** Parses whole numbers strictly. {@code Integer.parseInt} would also accept signs and the digits of other scripts. */
public final class Digits {

    private Digits() {}

    /** Returns -1 unless the text is ASCII digits. A number too large for an int reads as the largest int. */
    public static int parse(String text) {
        long value = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < '0' || c > '9') {
                return -1;
            }
            value = Math.min(value * 10 + (c - '0'), Integer.MAX_VALUE);
        }
        return text.isEmpty() ? -1 : (int) value;
    }
}
