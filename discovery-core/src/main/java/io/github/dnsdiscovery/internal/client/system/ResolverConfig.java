package io.github.dnsdiscovery.internal.client.system;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.config.InitializationException;
import org.xbill.DNS.config.JndiContextResolverConfigProvider;
import org.xbill.DNS.config.ResolverConfigProvider;
import org.xbill.DNS.config.WindowsResolverConfigProvider;

/**
 * The operating system's DNS settings. dnsjava's own class for them is not used, because it is JVM-wide and reads them
 * only once.
 *
 * @param tcpOnly the option {@code use-vc}
 */
public record ResolverConfig(List<InetSocketAddress> servers, SearchPath searchPath, boolean tcpOnly) {
    public static final ResolverConfig NONE = new ResolverConfig(List.of(), SearchPath.NONE, false);

    static boolean isWindows() {
        return System.getProperty("os.name", "").startsWith("Windows");
    }

    public static ResolverConfig read() {
        if (!isWindows()) {
            return ResolvConf.read();
        }
        ResolverConfig viaJna = from(new WindowsResolverConfigProvider());
        // Without JNA, only the JDK's naming module can list the name servers on Windows. It is not used to send
        // queries.
        return viaJna.servers().isEmpty() ? from(new JndiContextResolverConfigProvider()) : viaJna;
    }

    private static ResolverConfig from(ResolverConfigProvider provider) {
        try {
            if (provider.isEnabled()) {
                provider.initialize();
                List<InetSocketAddress> servers = new ArrayList<>(provider.servers());
                servers.removeIf(InetSocketAddress::isUnresolved);
                return new ResolverConfig(servers, new SearchPath(provider.searchPaths(), provider.ndots()), false);
            }
        } catch (InitializationException | RuntimeException e) {
            LoggerFactory.getLogger(ResolverConfig.class)
                    .warn(
                            "Cannot read the operating system's DNS settings ({}). Lookups that depend on its name servers may fail. Set discovery.dns.servers to choose the name servers yourself.",
                            e.toString());
        }
        return NONE;
    }
}
