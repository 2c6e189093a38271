package io.github.dnsdiscovery.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Percent-encoding (RFC 3986, 2.1). Braces are always encoded, since Spring evaluates them. */
public final class Percent {

    /** The characters that may stay unencoded in each part of a URI, besides the unreserved ones. */
    public static final String USER_INFO = "!$&'()*+,;=:";

    public static final String PATH = USER_INFO + "@/";
    public static final String QUERY = PATH + "?";

    private Percent() {}

    /** Encodes a value so that it is safe in any part of a URI. */
    public static String encode(String value) {
        return encode(value.getBytes(UTF_8));
    }

    public static String encode(byte[] value) {
        return escape(value, "", false);
    }

    /** Makes a part of a URI legal, keeping its escapes and its allowed delimiters. */
    public static String normalize(String part, String allowed) {
        return normalize(part.getBytes(UTF_8), allowed);
    }

    public static String normalize(byte[] part, String allowed) {
        return escape(part, allowed, true);
    }

    /** Returns null for a stray percent sign. */
    public static byte @Nullable [] decodeBytes(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        ByteArrayOutputStream decoded = new ByteArrayOutputStream(bytes.length);
        for (int i = 0; i < bytes.length; i++) {
            if (bytes[i] != '%') {
                decoded.write(bytes[i]);
            } else if (isEscape(bytes, i)) {
                decoded.write(Character.digit(bytes[i + 1], 16) << 4 | Character.digit(bytes[i + 2], 16));
                i += 2;
            } else {
                return null;
            }
        }
        return decoded.toByteArray();
    }

    /** Returns null for a stray percent sign, or for escapes that are not UTF-8. */
    public static @Nullable String decode(String text) {
        if (text.indexOf('%') < 0) {
            return text;
        }
        byte[] bytes = decodeBytes(text);
        return bytes == null ? null : Utf8.decode(bytes);
    }

    private static String escape(byte[] bytes, String allowed, boolean keepEscapes) {
        StringBuilder text = new StringBuilder(bytes.length);
        for (int i = 0; i < bytes.length; i++) {
            char c = (char) (bytes[i] & 0xff);
            if (isUnreserved(c) || allowed.indexOf(c) >= 0 || (keepEscapes && c == '%' && isEscape(bytes, i))) {
                text.append(c);
            } else {
                text.append('%').append(HexFormat.of().withUpperCase().toHexDigits(bytes[i]));
            }
        }
        return text.toString();
    }

    private static boolean isEscape(byte[] bytes, int at) {
        return at + 2 < bytes.length && HexFormat.isHexDigit(bytes[at + 1]) && HexFormat.isHexDigit(bytes[at + 2]);
    }

    private static boolean isUnreserved(char c) {
        return (c < 128 && Character.isLetterOrDigit(c)) || "-._~".indexOf(c) >= 0;
    }
}
