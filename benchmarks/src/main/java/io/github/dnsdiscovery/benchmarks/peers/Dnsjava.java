package io.github.dnsdiscovery.benchmarks.peers;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.ExtendedResolver;
import org.xbill.DNS.Name;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;
import org.xbill.DNS.lookup.LookupSession;

final class Dnsjava implements Peer {

    private final LookupSession session;

    Dnsjava(List<String> servers) {
        List<Resolver> resolvers = servers.stream()
                .<Resolver>map(server -> new SimpleResolver(Peer.address(server)))
                .toList();
        session = LookupSession.builder()
                .resolver(servers.isEmpty() ? new ExtendedResolver() : new ExtendedResolver(resolvers))
                .build();
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) throws TextParseException {
        return session.lookupAsync(Name.fromString("_mongodb._tcp." + host + "."), Type.SRV)
                .thenCombine(
                        session.lookupAsync(Name.fromString(host + "."), Type.TXT),
                        (srv, txt) -> srv.getRecords().size())
                .toCompletableFuture();
    }
}
