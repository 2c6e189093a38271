package io.github.dnsdiscovery.internal.text;

import java.util.HexFormat;

/** Escapes control characters, so that untrusted text cannot forge log lines or control a terminal. */
public final class Printable {

    private Printable() {}

    public static String of(String text) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            switch (Character.getType(c)) {
                case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                    safe.append("\\u").append(HexFormat.of().toHexDigits(c));
                default -> safe.append(c);
            }
        }
        return safe.toString();
    }
}
