package io.github.dnsdiscovery.benchmarks.peers;

import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.SequentialDnsServerAddressStreamProvider;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.List;
import java.util.concurrent.CompletableFuture;

final class Netty implements Peer {

    private final DnsNameResolver resolver;

    Netty(List<String> servers) {
        DnsNameResolverBuilder builder = new DnsNameResolverBuilder(
                        new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()).next())
                .datagramChannelType(NioDatagramChannel.class);
        if (!servers.isEmpty()) {
            builder.nameServerProvider(new SequentialDnsServerAddressStreamProvider(
                            servers.stream().map(Peer::address).toList()))
                    .searchDomains(List.of());
        }
        resolver = builder.build();
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) {
        return count("_mongodb._tcp." + host, DnsRecordType.SRV)
                .thenCombine(count(host, DnsRecordType.TXT), (srv, txt) -> srv);
    }

    private CompletableFuture<Integer> count(String name, DnsRecordType type) {
        CompletableFuture<Integer> count = new CompletableFuture<>();
        Future<List<DnsRecord>> records = resolver.resolveAll(new DefaultDnsQuestion(name + ".", type));
        var unused = records.addListener(done -> {
            if (done.isSuccess()) {
                records.getNow().forEach(ReferenceCountUtil::release);
                count.complete(records.getNow().size());
            } else {
                count.completeExceptionally(done.cause());
            }
        });
        return count;
    }
}
