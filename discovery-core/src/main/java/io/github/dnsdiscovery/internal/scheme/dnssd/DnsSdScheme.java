package io.github.dnsdiscovery.internal.scheme.dnssd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.text.Percent;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.xbill.DNS.Name;

/** Parses {@code dnssd://DOMAIN/_type._tcp[/INSTANCE]} and {@code dnssd://DOMAIN/SUBTYPE._sub._type._tcp}. */
public final class DnsSdScheme implements Scheme {

    /** It is compiled where it is used, because the first lookup of every other scheme loads this class too. */
    private static final String TYPE = "(?i)(?:(.+)\\._sub\\.)?(_[a-z0-9_-]{1,62}\\._(?:tcp|udp))";

    private static final String FORM = "dnssd://DOMAIN/_type._tcp or dnssd://DOMAIN/_type._tcp/INSTANCE";

    @Override
    public List<String> names() {
        return List.of("dnssd");
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        List<String> path = uri.segments(2, FORM);
        Name domain = uri.name();
        uri.options();
        Matcher written = Pattern.compile(TYPE).matcher(path.isEmpty() ? "" : path.get(0));
        if (!written.matches()) {
            throw new DiscoveryException("the URI names no service type such as _ipp._tcp. Write " + FORM);
        }
        String subtype = written.group(1);
        if (subtype != null && path.size() > 1) {
            throw new DiscoveryException("the URI has both a subtype and an instance. Remove one of them");
        }
        Name type = Names.under(written.group(2), domain);
        String protocol = SrvRecords.protocol(type);
        Profile plain = instance -> List.of(SrvRecords.endpoint(
                protocol, instance.address(), instance.priority(), instance.weight(), instance.attributes()));
        return new DnsSdSource(
                type,
                subtype == null ? type : under(subtype, "subtype", Names.under("_sub", type)),
                path.size() == 1 ? null : under(path.get(1), "instance", type),
                plain);
    }

    /**
     * Prepends an instance or subtype name as a single label of UTF-8 in Normalization Form C, even if it contains dots
     * (RFC 6763, 4.1.1).
     */
    private static Name under(String encoded, String what, Name type) {
        String instance = Percent.decode(encoded);
        if (instance == null) {
            throw new DiscoveryException(
                    "the URI's " + what + " is not percent-encoded UTF-8. Write a literal % as %25");
        }
        StringBuilder label = new StringBuilder();
        for (byte b : Normalizer.normalize(instance, Normalizer.Form.NFC).getBytes(UTF_8)) {
            label.append(
                    b > 0 && Character.isLetterOrDigit(b)
                            ? String.valueOf((char) b)
                            : String.format(Locale.ROOT, "\\%03d", b & 0xff));
        }
        return Names.under(label.toString(), type);
    }
}
