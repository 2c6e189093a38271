package io.github.dnsdiscovery.benchmarks.peers;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.Hashtable;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.directory.DirContext;
import javax.naming.directory.InitialDirContext;

@SuppressWarnings({"BanJNDI", "JdkObsolete"}) // JNDI is what is measured, and it takes a Hashtable.
final class Jndi implements Peer {

    private final Hashtable<String, String> environment = new Hashtable<>();

    Jndi(List<String> servers) {
        environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.dns.DnsContextFactory");
        environment.put(Context.PROVIDER_URL, url(servers));
    }

    static String url(List<String> servers) {
        return "dns://" + String.join(" dns://", servers);
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) throws NamingException {
        DirContext context = new InitialDirContext(environment);
        try {
            context.getAttributes(host, new String[] {"TXT"});
            return completedFuture(context.getAttributes("_mongodb._tcp." + host, new String[] {"SRV"})
                    .get("SRV")
                    .size());
        } finally {
            context.close();
        }
    }

    @Override
    public int threads() {
        return 32;
    }
}
