package io.github.dnsdiscovery.internal.zone;

import java.util.ArrayList;
import java.util.List;

/**
 * One entry of a zone file, which parentheses may spread over several lines.
 *
 * @param number the number of its first line
 * @param indented whether it starts with white space, and so has the previous record's owner
 * @param words its fields as written, with their quotes and escapes
 */
record ZoneLine(int number, boolean indented, List<String> words) {
    /** Thrown for a line that cannot be parsed. */
    static final class SyntaxException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        final int line;

        SyntaxException(int line, String cause) {
            super("line " + line + ": " + cause);
            this.line = line;
        }
    }

    /** Splits a text whose every line ends in a line feed. */
    static List<ZoneLine> split(String text, int max) {
        List<ZoneLine> lines = new ArrayList<>();
        List<String> words = new ArrayList<>();
        int number = 1;
        int first = 1;
        int lineStart = 0;
        int depth = 0;
        for (int at = 0; at < text.length(); ) {
            char c = text.charAt(at);
            int end = at + 1;
            if (c == ';') {
                end = text.indexOf('\n', at);
            } else if (c == '(') {
                depth++;
            } else if (c == ')') {
                depth--;
            } else if (!isSeparator(c)) {
                end = wordEnd(text, at, number);
            }
            if (depth < 0) {
                throw new SyntaxException(number, "a ) has no ( before it");
            } else if (!isSeparator(c)) {
                words.add(text.substring(at, end));
            } else if (c == '\n' && depth > 0) {
                number++;
            } else if (c == '\n') {
                if (!words.isEmpty()) {
                    lines.add(new ZoneLine(first, text.charAt(lineStart) <= ' ', List.copyOf(words)));
                    words.clear();
                }
                first = ++number;
                lineStart = end;
            }
            if (lines.size() > max) {
                throw new SyntaxException(number, "the file exceeds the limit of " + max + " entries");
            }
            at = end;
        }
        if (depth > 0) {
            throw new SyntaxException(first, "a ( is never closed");
        }
        return lines;
    }

    private static int wordEnd(String text, int start, int line) {
        boolean quoted = false;
        for (int at = start; ; at++) {
            char c = text.charAt(at);
            if (c == '\n' && quoted) {
                throw new SyntaxException(line, "a quote is never closed");
            } else if (c == '\\' && text.charAt(at + 1) != '\n') {
                at++;
            } else if (c == '"' && quoted) {
                return at + 1;
            } else if (c == '"') {
                quoted = true;
            } else if (!quoted && isSeparator(c)) {
                return at;
            }
        }
    }

    private static boolean isSeparator(char c) {
        return c == ' ' || c == '\t' || c == '\n' || c == ';' || c == '(' || c == ')';
    }

    boolean isDirective() {
        return words.get(0).startsWith("$");
    }

    boolean is(String directive) {
        return words.get(0).equalsIgnoreCase(directive);
    }

    /** Returns a directive's only argument. */
    String argument() {
        if (words.size() != 2) {
            throw error(words.get(0) + " takes one value");
        }
        return words.get(1);
    }

    SyntaxException error(String cause) {
        return new SyntaxException(number, cause);
    }
}
