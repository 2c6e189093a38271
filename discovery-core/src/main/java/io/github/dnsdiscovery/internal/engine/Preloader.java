package io.github.dnsdiscovery.internal.engine;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.client.ClientResources;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.client.https.HttpsEnvironment;
import io.github.dnsdiscovery.internal.client.system.HostsFile;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.socket.TcpConnector;
import java.io.IOException;
import java.nio.channels.DatagramChannel;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Loads the classes of a lookup on a background thread while the application starts, because class loading takes most
 * of the time of a JVM's first lookup.
 */
public final class Preloader implements Runnable {
    private static final AtomicBoolean STARTED = new AtomicBoolean();
    private static final int MAX_TURNS = 100;

    private final boolean warmUp;

    private Preloader(boolean warmUp) {
        this.warmUp = warmUp;
    }

    /**
     * Starts preloading, once per JVM.
     *
     * @param warmUp whether to also run a whole lookup against an in-memory transport, which pays off if the first real
     *     lookup is not imminent
     */
    public static void start(boolean warmUp) {
        if (Runtime.getRuntime().availableProcessors() > 1 && !STARTED.getAndSet(true)) {
            // SLF4J is initialized on this thread. If dnsjava did it in the background, other threads would get
            // substitute loggers meanwhile.
            LoggerFactory.getILoggerFactory();
            Thread thread = new Thread(new Preloader(warmUp), "dns-discovery-preloader");
            thread.setDaemon(true);
            try {
                thread.start();
            } catch (OutOfMemoryError noThread) {
                // Preloading is optional: the first lookup loads what it needs.
            }
        }
    }

    @Override
    public void run() {
        try {
            // Initializing Type is slow, since it links a constructor for each of about sixty record types.
            Type.check(Type.SRV);
            if (warmUp) {
                warmUp();
            } else {
                prepareFirstQuery();
            }
        } catch (IOException | RuntimeException | LinkageError e) {
            // If the error matters, the first real lookup hits it too and reports it.
        }
    }

    /**
     * Initializes what the JDK and dnsjava need to send a query and read its reply, and returns a reply that was
     * never sent. An imminent lookup meanwhile loads the core's own classes on its thread.
     */
    static Message prepareFirstQuery() throws IOException {
        Message query = Wire.query(new SecureRandom().nextInt(1 << 16), new Question(Name.root, Type.SRV));
        DatagramChannel.open().close();
        return new Message(replyTo(query));
    }

    /** Runs a lookup that sends no packet, and returns the number of endpoints that it found. */
    static int warmUp() throws IOException {
        try (EventLoop loop = new EventLoop(TimeSource.SYSTEM)) {
            SecureRandom random = new SecureRandom();
            Transport echo = (server, tcp, receiver) -> new Transport.Link() {
                @Override
                public void send(byte[] query) throws IOException {
                    byte[] reply = replyTo(new Message(query));
                    loop.execute(() -> receiver.received(reply));
                }

                @Override
                public void close() {}
            };
            Engine engine = new Engine(
                    new RefreshContext(
                            loop, loop, new CallerFutures(loop, loop), random, new TcpConnector(loop), null, 0),
                    new DnsClientFactory(new ClientResources(
                            loop,
                            echo,
                            random,
                            () -> ResolverConfig.NONE,
                            HostsFile.standard(),
                            loop,
                            host -> completedFuture(List.of()),
                            address -> true,
                            List::of,
                            loop,
                            HttpsEnvironment.standard())),
                    DnsSettings.defaults().withServers(List.of("127.0.0.1")),
                    loop,
                    () -> {});
            CompletableFuture<Resolution> lookup = engine.resolve("srv://rehearsal.invalid.");
            for (int turn = 0; turn < MAX_TURNS && !lookup.isDone(); turn++) {
                loop.turn(0);
            }
            engine.prepare(ServiceSpec.of("rehearsal", "mongodb+srv://db.rehearsal.invalid"));
            DatagramChannel.open().close();
            return lookup.isDone() ? lookup.join().endpoints().size() : 0;
        }
    }

    private static byte[] replyTo(Message query) {
        Name name = query.getQuestion().getName();
        query.getHeader().setFlag(Flags.QR);
        query.addRecord(new SRVRecord(name, DClass.IN, 0, 0, 0, 1, name), Section.ANSWER);
        return query.toWire();
    }
}
