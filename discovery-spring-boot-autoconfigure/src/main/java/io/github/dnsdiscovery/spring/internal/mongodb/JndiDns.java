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

/** What the driver would use without us, for a cluster that is none of ours. Its own class for that is not public. */
final class JndiDns implements DnsClient {
    private static final int NXDOMAIN = 3;

    static DnsClient orProvided() {
        return ServiceLoader.load(DnsClientProvider.class)
                .findFirst()
                .map(DnsClientProvider::create)
                .orElseGet(JndiDns::new);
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
