package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.spi.dns.DnsClient;
import com.mongodb.spi.dns.DnsClientProvider;
import com.mongodb.spi.dns.DnsException;
import com.mongodb.spi.dns.DnsWithResponseCodeException;
import java.util.Collections;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import javax.naming.Context;
import javax.naming.NameNotFoundException;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.directory.InitialDirContext;

/**
 * Looks up a cluster that is not a declared service through JNDI, as the driver does by default. The driver's own class
 * for this is not public.
 */
final class JndiDnsClient implements DnsClient {
    private static final int NXDOMAIN = 3;

    /** Returns the client that the driver would choose: one from a {@link DnsClientProvider}, or else JNDI. */
    static DnsClient driverDefault() {
        return ServiceLoader.load(DnsClientProvider.class)
                .findFirst()
                .map(DnsClientProvider::create)
                .orElseGet(JndiDnsClient::new);
    }

    @Override
    @SuppressWarnings({"JdkObsolete", "BanJNDI"}) // JNDI takes a Hashtable; DNS attributes are text, and never objects.
    public List<String> getResourceRecordData(String name, String type) {
        try {
            InitialDirContext context = new InitialDirContext(new Hashtable<>(Map.of(
                    Context.INITIAL_CONTEXT_FACTORY,
                    "com.sun.jndi.dns.DnsContextFactory",
                    Context.PROVIDER_URL,
                    "dns:")));
            try {
                Attribute records =
                        context.getAttributes(name, new String[] {type}).get(type);
                return records == null
                        ? List.of()
                        : Collections.list(records.getAll()).stream()
                                .map(String::valueOf)
                                .toList();
            } finally {
                context.close();
            }
        } catch (NameNotFoundException e) {
            throw new DnsWithResponseCodeException(String.valueOf(e.getMessage()), NXDOMAIN, e);
        } catch (NamingException e) {
            throw new DnsException(String.valueOf(e.getMessage()), e);
        }
    }
}
