package io.github.dnsdiscovery.simulation;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.server.QueryHandler;
import io.github.dnsdiscovery.internal.server.Responder;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.xbill.DNS.Rcode;

/** Carries real messages without sockets, since a week is millions of them. It delays, loses, fails and goes down. */
final class SimulatedNetwork implements Transport {

    private final Scheduler scheduler;
    private final Random random;
    private final QueryHandler handler;
    final Set<InetSocketAddress> down = new HashSet<>();
    double loss;
    double servfail;
    int open;

    SimulatedNetwork(Scheduler scheduler, Random random, Responder zone) {
        this.scheduler = scheduler;
        this.random = random;
        this.handler = new QueryHandler(request -> {
            if (random.nextDouble() < servfail) {
                request.reply(Rcode.SERVFAIL);
            } else {
                zone.respond(request);
            }
        });
    }

    @Override
    public Link open(InetSocketAddress server, boolean tcp, Receiver receiver) {
        open++;
        return new Link() {
            private boolean closed;

            @Override
            public void send(byte[] message) {
                if (!down.contains(server) && random.nextDouble() >= loss) {
                    handler.receive(
                            message,
                            tcp,
                            reply -> scheduler.schedule(1_000_000L * (1 + random.nextInt(30)), () -> {
                                if (!closed) {
                                    receiver.received(reply);
                                }
                            }));
                }
            }

            @Override
            public void close() {
                closed = true;
                open--;
            }
        };
    }
}
