package io.github.dnsdiscovery.internal.zone;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.dnsdiscovery.internal.text.Utf8;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds no-break and other Unicode spaces, which text that is copied from a web page often has. They look like ordinary spaces
 * but separate no fields, so an error about such a line would otherwise make no sense.
 */
final class UnicodeSpaces {

    /** The bytes of non-ASCII text are decimal escapes by the time that a file is split into lines. */
    private static final Pattern ESCAPED_BYTE = Pattern.compile("\\\\(1[2-9]\\d|2[0-4]\\d|25[0-5])");

    private static final Pattern SPACE = Pattern.compile("[\\p{Z}\\x{200B}\\x{2060}\\x{FEFF}&&[^ ]]");

    private UnicodeSpaces() {}

    /** Describes the line's first such space outside quotes, and how to fix it. Returns null if there is none. */
    static @Nullable String describe(ZoneLine line) {
        for (String word : line.words()) {
            int quote = word.indexOf('"');
            String unquoted = quote < 0 ? word : word.substring(0, quote);
            if (unquoted.indexOf('\\') < 0) {
                continue;
            }
            Matcher space = SPACE.matcher(decode(unquoted));
            if (space.find()) {
                int character = space.group().charAt(0);
                return String.format(
                        Locale.ROOT,
                        "it has a %s (U+%04X), which does not separate fields: replace it with an ordinary space",
                        Character.getName(character).toLowerCase(Locale.ROOT),
                        character);
            }
        }
        return null;
    }

    /** A word that is not UTF-8 is read as Latin-1. */
    private static String decode(String word) {
        String latin1 =
                ESCAPED_BYTE.matcher(word).replaceAll(escape -> Character.toString(Integer.parseInt(escape.group(1))));
        String utf8 = Utf8.decode(latin1.getBytes(ISO_8859_1));
        return utf8 == null ? latin1 : utf8;
    }
}
