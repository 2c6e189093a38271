package io.github.dnsdiscovery.internal.scheme.xmpp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.TXTRecord;

/**
 * An attribute in RFC 1464's syntax.
 *
 * @param name in lower case
 * @param value null for XEP-0156's bare name
 */
record TxtAttribute(String name, @Nullable String value) {

    private static final String PREFIX = "_xmpp-";

    /**
     * Parses a TXT record. A string that does not start with {@code _xmpp-} continues the one before it, since a long
     * URL needs several strings.
     */
    static List<TxtAttribute> in(TXTRecord record) {
        List<StringBuilder> texts = new ArrayList<>();
        for (byte[] string : record.getStringsAsByteArrays()) {
            // One char per byte, so that a URL's bytes survive until they are percent-encoded.
            String text = new String(string, ISO_8859_1);
            if (texts.isEmpty() || text.regionMatches(true, 0, PREFIX, 0, PREFIX.length())) {
                texts.add(new StringBuilder());
            }
            texts.get(texts.size() - 1).append(text);
        }
        return texts.stream().map(text -> parse(text.toString())).toList();
    }

    /**
     * A backquote makes the next character of the name literal. White space around the name is dropped unless it is
     * quoted in that way.
     */
    private static TxtAttribute parse(String text) {
        StringBuilder name = new StringBuilder();
        int significant = 0;
        int at = 0;
        for (; at < text.length() && text.charAt(at) != '='; at++) {
            boolean quoted = text.charAt(at) == '`' && at + 1 < text.length();
            char c = text.charAt(quoted ? ++at : at);
            if (quoted || (c != ' ' && c != '\t')) {
                significant = name.append(c).length();
            } else if (significant > 0) {
                name.append(c);
            }
        }
        return new TxtAttribute(
                name.substring(0, significant).toLowerCase(Locale.ROOT),
                at < text.length() ? text.substring(at + 1).replace("``", "`") : null);
    }
}
