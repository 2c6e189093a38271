package io.github.dnsdiscovery.internal.zone;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.internal.text.Digits;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Expands BIND's directive {@code $GENERATE start-stop[/step] owner [ttl] [class] type data}. */
final class Generate {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,9})-(\\d{1,9})(?:/(0*[1-9]\\d{0,8}))?");
    private static final Pattern COUNTER = Pattern.compile("\\\\.|\\$\\$|\\$(?:\\{([^}]*)}|\\{)?");
    private static final Pattern MODIFIERS = Pattern.compile("([+-]?\\d{1,9})(?:,(\\d{1,2})(?:,([doxXnN]))?)?");

    private Generate() {}

    static void expand(ZoneLine line, int max, Consumer<ZoneLine> each) {
        List<String> words = line.words();
        Matcher range = RANGE.matcher(words.size() < 5 ? "" : words.get(1));
        if (!range.matches() || Digits.parse(range.group(1)) > Digits.parse(range.group(2))) {
            throw line.error("write $GENERATE start-stop[/step] owner type data");
        }
        int start = Digits.parse(range.group(1));
        int stop = Digits.parse(range.group(2));
        int step = range.group(3) == null ? 1 : Digits.parse(range.group(3));
        if ((stop - start) / step >= max) {
            throw line.error("$GENERATE exceeds the limit of " + max + " records");
        }
        List<String> template = new ArrayList<>(words.subList(2, words.size()));
        String data = template.get(template.size() - 1);
        if (data.startsWith("\"")) {
            // Record data with several fields is quoted as a whole, and the quotes are not part of it.
            template.set(
                    template.size() - 1, data.substring(1, data.length() - 1).replace("\\\"", "\""));
        }
        String text = String.join(" ", template) + "\n";
        for (long counter = start; counter <= stop; counter += step) {
            long value = counter;
            String written =
                    COUNTER.matcher(text).replaceAll(match -> Matcher.quoteReplacement(replace(match, value, line)));
            try {
                each.accept(new ZoneLine(
                        line.number(), false, ZoneLine.split(written, 1).get(0).words()));
            } catch (IndexOutOfBoundsException e) {
                throw line.error("$GENERATE gives an empty line");
            }
        }
    }

    private static String replace(MatchResult match, long counter, ZoneLine line) {
        if (match.group().startsWith("\\") || match.group().equals("$$")) {
            return match.group().equals("$$") ? "\\$" : match.group();
        }
        Matcher modifiers = MODIFIERS.matcher(match.group().equals("$") ? "0" : requireNonNullElse(match.group(1), ""));
        if (!modifiers.matches() || counter + Long.parseLong(modifiers.group(1)) < 0) {
            throw line.error("write the counter as $ or ${offset,width,base}, with a result of 0 or more");
        }
        long value = counter + Long.parseLong(modifiers.group(1));
        int width = modifiers.group(2) == null ? 0 : Digits.parse(modifiers.group(2));
        String base = requireNonNullElse(modifiers.group(3), "d");
        boolean nibbles = base.equalsIgnoreCase("n");
        int radix = switch (base) {
            case "d" -> 10;
            case "o" -> 8;
            default -> 16;
        };
        String digits = Long.toString(value, radix);
        // In nibble format the width includes the dots between the digits.
        digits = "0".repeat(Math.max(0, (nibbles ? (width + 1) / 2 : width) - digits.length())) + digits;
        if (Character.isUpperCase(base.charAt(0))) {
            digits = digits.toUpperCase(Locale.ROOT);
        }
        return nibbles
                ? String.join(
                                ".",
                                new StringBuilder(digits).reverse().toString().split("", -1))
                        .replaceFirst("\\.$", "")
                : digits;
    }
}
