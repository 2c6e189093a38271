package io.github.dnsdiscovery.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.internal.server.Responder;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;

/** A name server for example.com on loopback, whose zone and behaviour a test changes as it goes. */
public final class TestServer implements Responder {

    /** A query as the server saw it. */
    public record Seen(String question, int id, boolean tcp, boolean edns, Duration at) {}

    public final List<Seen> seen = new ArrayList<>();
    public final ZoneResponder zone = new ZoneResponder(this::zones);
    private final EventLoop loop;
    private final DnsServer server;
    private List<Zone> zones = List.of();
    private Responder behaviour = zone;

    TestServer(EventLoop loop) throws IOException {
        this.loop = loop;
        this.server = DnsServer.bind(loop, new InetSocketAddress("127.0.0.1", 0), this);
    }

    /** Replaces the zone. Records have a TTL of 60 unless they give one. */
    public TestServer publish(String... lines) {
        String text = "$ORIGIN example.com.\n$TTL 60\n@ SOA ns admin 1 1 1 1 1\n" + String.join("\n", lines);
        zones = List.of(ZoneFile.parse("test", text.getBytes(UTF_8)));
        return this;
    }

    public TestServer behave(Responder responder) {
        behaviour = responder;
        return this;
    }

    public TestServer heal() {
        return behave(zone);
    }

    public TestServer beSilent() {
        return behave(request -> {});
    }

    public TestServer fail(int rcode) {
        return behave(request -> request.reply(rcode));
    }

    public TestServer fail(int type, int rcode) {
        return behave(
                request -> request.reply(request.type() == type ? request.newReply(rcode) : zone.answer(request)));
    }

    public TestServer ignore(int type) {
        return ignore(request -> request.type() == type);
    }

    public TestServer ignoreNamesWith(String part) {
        return ignore(request -> request.name().toString().contains(part));
    }

    private TestServer ignore(Predicate<Request> dropped) {
        return behave(request -> {
            if (!dropped.test(request)) {
                zone.respond(request);
            }
        });
    }

    public TestServer delay(Duration delay) {
        return behave(request -> loop.schedule(delay.toNanos(), () -> zone.respond(request)));
    }

    /** Edits each true reply before it is sent. */
    public TestServer tamper(Consumer<Message> edit) {
        return behave(request -> {
            Message reply = zone.answer(request);
            edit.accept(reply);
            request.reply(reply);
        });
    }

    public TestServer omitAdditional() {
        return tamper(reply -> reply.removeAllRecords(Section.ADDITIONAL));
    }

    @Override
    public void respond(Request request) {
        seen.add(new Seen(
                new Question(request.name(), request.type()).toString(),
                request.query().getHeader().getID(),
                request.tcp(),
                request.query().getOPT() != null,
                Duration.ofNanos(loop.nanoTime())));
        behaviour.respond(request);
    }

    public List<String> questions() {
        return seen.stream().map(Seen::question).toList();
    }

    public List<Long> millisOfQueries() {
        return seen.stream().map(query -> query.at().toMillis()).toList();
    }

    public InetSocketAddress address() {
        return server.address();
    }

    public String hostAndPort() {
        return Addresses.format(server.address());
    }

    public void stop() {
        server.close();
    }

    private List<Zone> zones() {
        return zones;
    }
}
