package io.github.dnsdiscovery.server;

import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.internal.server.Responder;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A DNS seed of BOLT #10, for Bitcoin's realm. */
final class SeedResponder implements Responder {

    /** The priority and the weight in the specification's examples. */
    private static final int RANK = 10;

    private final Name root;
    private final Name nameServer;
    private final InetAddress ownAddress;
    private final Supplier<List<LightningNode>> supplier;
    private final RandomGenerator random;
    private final Record soa;
    private List<LightningNode> indexed;
    private SeedIndex index;

    SeedResponder(
            Name root,
            Name nameServer,
            InetAddress ownAddress,
            Supplier<List<LightningNode>> supplier,
            RandomGenerator random) {
        this.root = root;
        this.nameServer = nameServer;
        this.ownAddress = ownAddress;
        this.supplier = supplier;
        this.random = random;
        this.soa = new SOARecord(
                root,
                DClass.IN,
                Bolt10.TTL,
                nameServer,
                Names.under("hostmaster", root),
                1,
                3600,
                600,
                86400,
                Bolt10.TTL);
        this.indexed = supplier.get();
        this.index = new SeedIndex(indexed);
    }

    boolean serves(Name name) {
        return name.subdomain(root);
    }

    @Override
    public void respond(Request request) {
        if (!serves(request.name())) {
            request.reply(Rcode.REFUSED);
            return;
        }
        // Never NXDOMAIN: a resolver would conclude that no name below has records either (RFC 8020).
        Message reply = request.newReply(Rcode.NOERROR);
        answer(request.name(), request.type(), reply);
        if (reply.getHeader().getCount(Section.ANSWER) == 0) {
            reply.addRecord(soa, Section.AUTHORITY);
        }
        request.reply(reply);
    }

    private void answer(Name name, int type, Message reply) {
        int family = switch (type) {
            case Type.A -> Bolt10.IPV4;
            case Type.AAAA -> Bolt10.IPV6;
            default -> 0;
        };
        if (name.equals(root) && (type == Type.SOA || type == Type.NS)) {
            reply.addRecord(
                    type == Type.SOA ? soa.withName(name) : new NSRecord(name, DClass.IN, 3600, nameServer),
                    Section.ANSWER);
        } else if (name.equals(nameServer)) {
            if (Bolt10.admits(family, ownAddress) && !ownAddress.isAnyLocalAddress()) {
                reply.addRecord(Addresses.record(name, Bolt10.TTL, ownAddress), Section.ANSWER);
            }
        } else {
            SeedQuery query = SeedQuery.parse(name, root, type);
            if (query != null && query.realm() == 0 && type == Type.SRV) {
                addServices(name, query, reply);
            } else if (query != null && query.realm() == 0 && family != 0) {
                addAddresses(name, query, family, reply);
            }
        }
    }

    private void addAddresses(Name name, SeedQuery query, int family, Message reply) {
        Set<InetAddress> addresses = new LinkedHashSet<>();
        boolean wildcard = query.node() == null;
        for (SeedIndex.Entry node : select(query, family, true)) {
            List<InetSocketAddress> matching = node.addresses(family, wildcard);
            (wildcard ? List.of(any(matching)) : matching).forEach(address -> addresses.add(address.getAddress()));
        }
        addresses.forEach(address -> reply.addRecord(Addresses.record(name, Bolt10.TTL, address), Section.ANSWER));
    }

    /** A wildcard query gets one SRV record per node, so that a node with more addresses is not chosen more often. */
    private void addServices(Name name, SeedQuery query, Message reply) {
        for (SeedIndex.Entry node : select(query, query.addressTypes(), false)) {
            List<InetSocketAddress> matching = node.addresses(query.addressTypes(), false);
            if (query.node() == null && matching.size() > 1) {
                int port = any(matching).getPort();
                matching.removeIf(address -> address.getPort() != port);
            }
            Name host = node.hostName(root);
            Set<Object> written = new HashSet<>();
            for (InetSocketAddress address : matching) {
                if (written.add(address.getPort())) {
                    reply.addRecord(
                            new SRVRecord(name, DClass.IN, Bolt10.TTL, RANK, RANK, address.getPort(), host),
                            Section.ANSWER);
                }
                if (written.add(address.getAddress())) {
                    reply.addRecord(Addresses.record(host, Bolt10.TTL, address.getAddress()), Section.ADDITIONAL);
                }
            }
        }
    }

    @SuppressWarnings("ReferenceEquality") // Comparing the lists by content would walk all nodes on each query.
    private List<SeedIndex.Entry> select(SeedQuery query, int addressTypes, boolean defaultPortOnly) {
        List<LightningNode> nodes = supplier.get();
        if (nodes != indexed) {
            index = new SeedIndex(nodes);
            indexed = nodes;
        }
        return query.node() != null
                ? index.node(query.node())
                : index.sample(addressTypes, defaultPortOnly, query.count(), random);
    }

    private InetSocketAddress any(List<InetSocketAddress> addresses) {
        return addresses.get(random.nextInt(addresses.size()));
    }
}
